/* Shapes decoded into µops, once each, so that reading a step is copying its µops and filling in addresses. */
#pragma once

#include "workload/isa/isa.h"
#include "workload/recording/code.h"

/* A template's µops and patches may be copied in groups of these sizes, beyond their end. */
enum { UOP_GROUP = 8, PATCH_GROUP = 4 };

/* Gives a µop its address. */
typedef struct {
    uint16_t uop;
    uint8_t offset;
    uint8_t takes_delta; /* 1 for the first patch of each access, else 0 */
    uint32_t slot;
} Patch;

typedef struct {
    uint64_t pc;
    uint32_t first_uop;
    uint32_t first_patch;
    uint16_t uops; /* 0 until it is built */
    uint16_t patches;
    uint16_t instructions;
    uint16_t unknown_instructions;
    uint16_t accesses;
    uint16_t size; /* bytes of code */
    uint8_t last_flags;
    uint8_t ends_in_branch;
} Template;

typedef struct {
    const Code *code;
    Isa isa;
    Cracking cracking;
    Template *by_shape;
    ARRAY(Uop) uops;
    ARRAY(Patch) patches;
} Templates;

Templates templates_create(const Code *code, Isa isa, Cracking cracking);
/* Unless it is built already. May move the µops and patches. */
void templates_build(Templates *templates, uint32_t shape);
/* Forgets all templates if they have come to take much memory. */
void templates_trim(Templates *templates);
void templates_free(Templates *templates);
