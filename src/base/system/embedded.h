/* A file of the repository, inside the program. The build must list it among the source's OBJECT_DEPENDS, and give the
 * assembler the repository's folder to search. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define EMBED_FILE(name, path)                                                                      \
    __asm__(".pushsection .rodata\n" #name ":\n.incbin \"" path "\"\n" #name "_END:\n.popsection"); \
    extern __attribute__((visibility("hidden"))) const uint8_t name[], name##_END[]

#define EMBEDDED_SIZE(name) ((size_t)((uintptr_t)name##_END - (uintptr_t)(name)))
