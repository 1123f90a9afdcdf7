#include "random_design.h"

#include "base/math/random.h"

#include <stdio.h>
#include <string.h>

void random_uop(Kernel *kernel, uint64_t round) {
    Random random = {kernel->size + round % 700 + (round % 3 ? 0 : round << 20)};
    uint8_t target = random_below(&random, 12);
    uint8_t source = random_below(&random, 12);
    uint64_t offset = random_below(&random, 64ULL << random_below(&random, 20));
    OpClass op = random_below(&random, 2) ? OP_BRANCH + random_below(&random, 3) : random_below(&random, OP_COUNT);
    if (op == OP_BRANCH) {
        BranchKind kind = BRANCH_CONDITIONAL + random_below(&random, BRANCH_RETURN);
        emit_branch(kernel, kind, source, kind != BRANCH_CONDITIONAL || target % 2, KERNEL_CODE + 4 * (offset % 9000));
        return;
    }
    Uop *uop = op == OP_LOAD    ? emit_load(kernel, target, source, offset)
               : op == OP_STORE ? emit_store(kernel, target, source, offset)
                                : emit_op(kernel, op, target, source);
    uop->size = uop->size ? 1 + random_below(&random, UOP_MAX_ACCESS) : 0;
    uop->flags |= random_below(&random, 50) ? 0 : UOP_ATOMIC;
    kernel->pc += uop->length;
}

static void choose_value(Random *random, const Parameter *parameter, char text[SETTING_TEXT]) {
    if (parameter->choices) {
        const char *word = parameter->choices;
        for (uint64_t skips = random_below(random, 64); skips; skips--)
            word = strchr(word, ' ') ? strchr(word, ' ') + 1 : parameter->choices;
        snprintf(text, SETTING_TEXT, "%.*s", (int)strcspn(word, " "), word);
        return;
    }
    /* Tables stay small enough to clear quickly. Every order of magnitude is as likely as another. */
    Setting most =
        parameter->unit == UNIT_ENTRIES || parameter->unit == UNIT_BYTES
            ? earlier(parameter->most, later(parameter->least, parameter->unit == UNIT_BYTES ? 1 << 20 : 1 << 15))
            : parameter->most;
    Setting top = (Setting)1 << random_below(random, log2_floor(most) + 2);
    Setting value = random_below(random, 2) ? top : (Setting)random_below(random, top);
    snprintf(text, SETTING_TEXT, "%ld", later(parameter->least, earlier(value, most)));
}

static bool has_legal_predictor(const Parameter *changed, const Config *config) {
    Error error;
    if (strncmp(changed->key, "branch.", strlen("branch.")) != 0)
        return true;
    BranchUnit *unit = branch_unit_new(&config->branch, ISA_AARCH64, &error);
    if (unit)
        branch_unit_free(unit);
    return unit != NULL;
}

char *random_settings(uint64_t seed) {
    Random random = {seed};
    Config config;
    Error error;
    char *settings = copy_text("branch.predictor=tage dtlb.entries=64 itlb.entries=64");
    config_init(&config);
    config_set(&config, "memory.latency", "200", &error);
    const Parameter *parameter;
    for (size_t i = 0; (parameter = parameter_at(i)); i++) {
        char text[SETTING_TEXT];
        choose_value(&random, parameter, text);
        Config changed = config;
        if (random_below(&random, 4) > seed % 4 || !config_set_parameter(&changed, parameter, text, &error))
            continue;
        Config resolved = changed;
        if (!config_resolve(&resolved, &error) || !has_legal_predictor(parameter, &resolved))
            continue;
        config = changed;
        char *longer = format_text("%s %s=%s", settings, parameter->key, text);
        free(settings);
        settings = longer;
    }
    return settings;
}
