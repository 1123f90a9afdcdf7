# Embeds each presets/NAME.yaml in the engine, as PRESETS in src/design/presets.h.
file(GLOB PRESET_FILES CONFIGURE_DEPENDS presets/*.yaml)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PRESET_FILES})
set(PRESET_ROWS "")
foreach(preset ${PRESET_FILES})
    get_filename_component(name ${preset} NAME_WLE)
    file(READ ${preset} bytes HEX)
    string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
    string(APPEND PRESET_ROWS "    {\"${name}\", \"${bytes}\"},\n")
endforeach()
file(CONFIGURE OUTPUT preset_texts.c @ONLY
    CONTENT "#include \"design/presets.h\"\n\nconst Preset PRESETS[] = {\n@PRESET_ROWS@    {0},\n};\n")
target_sources(engine PRIVATE ${CMAKE_BINARY_DIR}/preset_texts.c)
