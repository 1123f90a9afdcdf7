/* The programs' entry point. gem5 gives a program no vDSO, but newer QEMUs do. The C library then allocates a record of
 * it, which moves the whole heap and so changes the conflict misses. This hides the vDSO before the library starts. */
#define AT_IGNORE 1
#define AT_SYSINFO_EHDR 33

    .file "without_vdso.S" /* or the program would hold the name of a temporary file */

/* The linker puts this section after the constants, in the segment of the code, so no code or variable moves. */
    .section .without_vdso, "a"
    .balign 4
    .global start_without_vdso
start_without_vdso:
    ldr x1, [sp]
    add x1, sp, x1, lsl 3
    add x1, x1, 16 /* past argc and argv */
1:  ldr x2, [x1], 8 /* past the environment */
    cbnz x2, 1b
2:  ldr x2, [x1], 16
    cmp x2, AT_SYSINFO_EHDR
    b.ne 3f
    mov x3, AT_IGNORE
    str x3, [x1, -16]
3:  cbnz x2, 2b
    b _start

    .section .note.GNU-stack, "", %progbits
