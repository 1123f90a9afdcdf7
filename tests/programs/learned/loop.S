/* What the made-up gem5 traces of tests/support/gem5_traces.py claim to have run. It is only ever decoded. */
    .globl _start
_start:
    ldr x1, [x2]
    add x3, x3, x1
    stp x3, x1, [x4, 16]
    subs x0, x0, 1
    b.ne _start
