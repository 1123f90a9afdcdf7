# Libraries that one part of the engine needs: PCRE2 for users' regular expressions, which are Perl's kind as in Python;
# elfutils for the names of functions and the lines of source; ICU to turn users' files into text.
pkg_check_modules(PART_LIBRARIES REQUIRED IMPORTED_TARGET libpcre2-8 libdw libelf icu-i18n icu-uc)
target_link_libraries(engine PUBLIC PkgConfig::PART_LIBRARIES)
