/* What the host's processor can do. */
#pragma once

/* Compiles a function for each generation of x86-64, and picks by the host when the program starts, which is too early
 * for TSan. Under ASan the copies take a long time to compile, and check nothing more. */
#if defined __x86_64__ && !defined __SANITIZE_THREAD__ && !defined __SANITIZE_ADDRESS__
#define HOT_LOOP __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define HOT_LOOP
#endif

/* Asks for the first megabytes of the heap in huge pages, and has malloc keep what is freed. Where a page fault is
 * dear, as in a virtual machine, faulting a machine's tables in takes longer than a short run or a sample. For a
 * program's start, since it affects the whole process. */
void host_prepare_heap(void);

typedef enum { VECTORS_PORTABLE, VECTORS_AVX2, VECTORS_AVX512 } VectorLevel;

/* The widest that the host has, unless the environment's CORECAST_VECTORS (portable, avx2) asks for less. Results
 * never depend on it. */
VectorLevel host_vectors(void);
