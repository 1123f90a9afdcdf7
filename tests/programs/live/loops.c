/* Loops over an array for a number of accesses: loops KIB STEP_IN_LINES THOUSANDS. It needs no C library, so that its
 * recordings are small. */
static volatile char array[3UL << 30];

static unsigned long number(const char *digits) {
    unsigned long value = 0;
    while (*digits)
        value = value * 10 + (unsigned long)(*digits++ - '0');
    return value;
}

__attribute__((used)) static void run(const char **stack) {
    unsigned long bytes = number(stack[2]) << 10;
    unsigned long step = number(stack[3]) * 64;
    for (unsigned long left = number(stack[4]) * 1000, at = 0; left > 0; left--) {
        (void)array[at];
        at = at + step < bytes ? at + step : at + step - bytes;
    }
    __asm__ volatile("syscall" : : "a"(60), "D"(0));
}

__asm__(".globl _start\n_start: mov %rsp, %rdi\ncall run");
