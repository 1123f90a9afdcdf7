#include "workload/isa/op_names.h"

const char *const OP_CLASS_NAMES[OP_COUNT] = {
    "nop",         "alu",         "mul",     "div",      "fp_add",   "fp_mul",      "fp_fma",
    "fp_div",      "fp_sqrt",     "fp_misc", "simd_alu", "simd_mul", "simd_fp_add", "simd_fp_mul",
    "simd_fp_fma", "simd_fp_div", "branch",  "load",     "store",    "fence",       "system",
};
