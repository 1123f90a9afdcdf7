#include "app/options/lesson_options.h"

#include "design/core_file.h"
#include "design/overrides.h"
#include "simulation/learning/teachers/gem5.h"
#include "simulation/learning/teachers/gem5_trace.h"

static bool add_lesson(Lessons *lessons, Lesson *lesson) {
    if (lesson)
        *ARRAY_ADD(*lessons) = lesson;
    return lesson;
}

/* `extra` is one more setting, or NULL. */
static bool load_core(const LessonOptions *options, const char *extra, Config *core, Error *error) {
    return config_load(core, options->core, error) &&
           config_override(core, options->settings.items, options->settings.count, error) &&
           (!extra || config_override(core, &extra, 1, error)) && config_resolve(core, error);
}

static Lesson *open_with(const LessonOptions *options, const char *setting, const char *source, Error *error) {
    Config core;
    return load_core(options, setting, &core, error) ? lesson_open(source, &core, options->window, error) : NULL;
}

static bool open_each_rob(const LessonOptions *options, const char *source, Lessons *lessons, Error *error) {
    bool is_open = true;
    for (const char *size = options->robs; is_open && size; size = strchr(size, ',') ? strchr(size, ',') + 1 : NULL) {
        char *setting = format_text("core.rob=%.*s", (int)strcspn(size, ","), size);
        is_open = add_lesson(lessons, open_with(options, setting, source, error));
        free(setting);
    }
    return is_open;
}

static bool open_variants(const LessonOptions *options, const char *source, Lessons *lessons, Error *error) {
    for (size_t i = 0; i < options->variants.count; i++) {
        Lesson *lesson = open_with(options, options->variants.items[i], source, error);
        if (!add_lesson(lessons, lesson))
            return false;
        lesson->is_variant = true;
    }
    return true;
}

static bool open_source(const LessonOptions *options, const Config *core, const char *source, Lessons *lessons,
                        Error *error) {
    Excerpt window = options->window;
    bool is_saved = is_lesson_file(source);
    if ((options->robs || options->variants.count) && (is_saved || options->elf))
        return FAIL_USAGE(error, "%s: %s is for workloads; for gem5, make a lesson with each design", source,
                          options->robs ? "--robs" : "--also");
    if (window.skip && (is_saved || options->elf))
        return FAIL_USAGE(error, "%s: --skip is for workloads", source);
    if (options->elf && !is_saved)
        return add_lesson(lessons, gem5_lesson(source, options->elf, core, window.instructions, error));
    bool is_open = options->robs ? open_each_rob(options, source, lessons, error)
                                 : add_lesson(lessons, lesson_open(source, core, window, error));
    if (!is_open && !is_saved && is_gem5_trace(source))
        return FAIL_USAGE(error, "%s: it is a trace of gem5's, so name the program that it ran with --elf", source);
    return is_open && open_variants(options, source, lessons, error);
}

bool open_lessons(const LessonOptions *options, const TextList *sources, Lessons *lessons, Error *error) {
    Config core;
    if (!load_core(options, NULL, &core, error))
        return false;
    for (size_t i = 0; i < sources->count; i++)
        if (!open_source(options, &core, sources->items[i], lessons, error))
            return false;
    return true;
}
