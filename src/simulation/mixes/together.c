#include "simulation/mixes/together.h"

#include "simulation/mixes/scheduler.h"

enum { BATCHES_BETWEEN_REPORTS = 1024, BATCHES_BETWEEN_FREQUENT_REPORTS = 16 };

typedef struct {
    Chip *chip;
    Scheduler scheduler;
    GuestProgram *programs;
    size_t count;
    Window window;
    Progress progress;
    bool is_measuring;
    Cycle start; /* of measuring */
} ChipPass;

static double fraction_done(const ChipPass *pass, const GuestProgram *program) {
    const Window *window = &pass->window;
    double fraction = guest_program_progress(program);
    if (!window->instructions || !program->live)
        return fraction;
    double done = (double)program->instructions + (pass->is_measuring ? (double)window->warmup : 0);
    done /= (double)window->warmup + (double)window->instructions;
    return done > fraction || window->skip ? done : fraction;
}

static bool report(const ChipPass *pass) {
    double fractions = 0;
    uint64_t instructions = 0;
    for (const GuestProgram *program = pass->programs; program < pass->programs + pass->count; program++) {
        fractions += fraction_done(pass, program);
        instructions += program->instructions;
    }
    Cycle cycles = chip_latest_times(pass->chip).committed - pass->start;
    if (pass->is_measuring && pass->progress.note_cpi)
        pass->progress.note_cpi(pass->progress.context, (double)later(cycles, 1) / (double)instructions, instructions);
    return !pass->progress.report || pass->progress.report(pass->progress.context, fractions / (double)pass->count);
}

static bool simulate(ChipPass *pass, uint64_t instructions, Error *error) {
    Cycle now = chip_latest_times(pass->chip).clock;
    for (GuestProgram *program = pass->programs; program < pass->programs + pass->count; program++) {
        program->instructions = 0;
        program->spun = 0;
        if (!scheduler_resume(&pass->scheduler, program, instructions, now, error))
            return false;
    }
    uint64_t period =
        pass->progress.is_frequent ? BATCHES_BETWEEN_FREQUENT_REPORTS * pass->count : BATCHES_BETWEEN_REPORTS;
    size_t context;
    for (uint64_t batches = 1; (context = chip_run(pass->chip)) != NO_CONTEXT; batches++) {
        if (!scheduler_carry_on(&pass->scheduler, context, error))
            return false;
        if (batches % period == 0 && !report(pass))
            return FAIL(error, "%s: the simulation was cancelled", workload_info(pass->programs->workload)->path);
    }
    return true;
}

static bool measure(ChipPass *pass, MixMember *members, ChipTotals *totals, Error *error) {
    if (pass->window.warmup && !simulate(pass, pass->window.warmup, error))
        return false;
    chip_take_counts(pass->chip);
    pass->scheduler.switches = 0;
    pass->start = chip_latest_times(pass->chip).committed;
    pass->is_measuring = true;
    if (!simulate(pass, pass->window.instructions ?: UINT64_MAX, error))
        return false;
    *totals = chip_take_counts(pass->chip);
    totals->all.chip.context_switches = pass->scheduler.switches;
    for (size_t i = 0; i < pass->count; i++) {
        members[i].instructions = pass->programs[i].instructions;
        members[i].cycles = later(pass->programs[i].committed - pass->start, 1);
        totals->all.chip.spin_instructions += pass->programs[i].spun;
    }
    return true;
}

bool simulate_together(MixMember *members, size_t count, const Config *config, Window window, Progress progress,
                       ChipTotals *totals, Error *error) {
    ChipPass pass = {
        .chip = chip_new(config),
        .programs = allocate(count, sizeof(GuestProgram)),
        .count = count,
        .window = window,
        .progress = progress,
    };
    scheduler_init(&pass.scheduler, pass.chip, config);
    uint64_t processes = 0;
    for (size_t i = 0; i < count; i++) {
        guest_program_init(&pass.programs[i], members[i].workload, members[i].script, window.skip);
        pass.programs[i].cracking = (Cracking)config->core.cracking;
        pass.programs[i].address_offset = processes << PROCESS_SHIFT;
        processes += max_u64(workload_info(members[i].workload)->processes, 1);
    }
    bool is_done = measure(&pass, members, totals, error);
    for (size_t i = 0; i < count; i++)
        guest_program_free(&pass.programs[i]);
    free(pass.programs);
    scheduler_free(&pass.scheduler);
    chip_free(pass.chip);
    return is_done;
}
