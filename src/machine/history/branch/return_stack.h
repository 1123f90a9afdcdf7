/* The return address stack. A trace does not say how long a call is, so that is learned from where its return goes. */
#pragma once

#include "base/memory.h"
#include "base/numbers.h"
#include "workload/isa/uop.h"

#include <string.h>

enum { CALL_LENGTHS = 1024, USUAL_CALL_LENGTH = 4, LONGEST_CALL = 10 };

typedef struct {
    uint64_t pc;
    uint8_t length; /* zero if not known */
} CallSite;

/* Free `calls` when done. */
typedef struct {
    CallSite *calls; /* a ring */
    uint32_t size;
    uint32_t top;
    uint32_t depth;
    bool wraps;
    uint8_t learned_lengths[CALL_LENGTHS];
} ReturnStack;

static inline void return_stack_init(ReturnStack *stack, uint32_t size, bool wraps) {
    *stack = (ReturnStack){.calls = allocate(max_u64(size, 1), sizeof(CallSite)), .size = size, .wraps = wraps};
    memset(stack->learned_lengths, USUAL_CALL_LENGTH, CALL_LENGTHS);
}

static inline void return_stack_push(ReturnStack *stack, const Uop *call) {
    stack->top = stack->top + 1 < stack->size ? stack->top + 1 : 0;
    stack->depth += stack->depth < stack->size;
    stack->calls[stack->top] = (CallSite){call->pc, call->length};
}

static inline bool return_stack_is_empty(const ReturnStack *stack) {
    return !stack->depth && !(stack->wraps && stack->size);
}

/* Zero if there is none. */
static inline uint64_t return_stack_predict(const ReturnStack *stack) {
    CallSite call = stack->calls[stack->top];
    if (return_stack_is_empty(stack) || !call.pc)
        return 0;
    return call.pc + (call.length ? call.length : stack->learned_lengths[call.pc % CALL_LENGTHS]);
}

static inline void return_stack_drop(ReturnStack *stack) {
    stack->top = (stack->top ? stack->top : stack->size) - 1;
    stack->depth -= stack->depth > 0;
}

static inline bool return_stack_pop_if_right(ReturnStack *stack, uint64_t target) {
    CallSite call = stack->calls[stack->top];
    if (!stack->depth || !call.length || call.pc + call.length != target)
        return false;
    return_stack_drop(stack);
    return true;
}

static inline void return_stack_pop(ReturnStack *stack, uint64_t target) {
    if (return_stack_is_empty(stack))
        return;
    CallSite call = stack->calls[stack->top];
    if (!call.length && target - call.pc <= LONGEST_CALL)
        stack->learned_lengths[call.pc % CALL_LENGTHS] = target - call.pc;
    return_stack_drop(stack);
}
