#include "study/evaluators/commands/external.h"

#include "base/text/text_file.h"
#include "study/space/recipe/recipe.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { MOST_TEMPLATE_BYTES = 16 << 20 };

static bool read_template(ExternalSimulator *external, const Space *space, const YamlNode *pair, Error *error) {
    char *path = path_beside(space->path, pair->verbatim);
    char *text = text_file_read(path, MOST_TEMPLATE_BYTES, error);
    if (text)
        *ARRAY_ADD(external->templates) = text;
    bool is_read = text && (check_placeholders(space, text, error) || FAIL_AT(error, "%s", path));
    free(path);
    return is_read || FAIL_AT_NODE(error, space->path, pair);
}

static bool steps_use(const Steps *steps, const char *name) {
    bool is_used = false;
    for (const RecipeStep *step = steps->items; step < steps->items + steps->count; step++) {
        is_used |= step->folder && has_placeholder(step->folder, name);
        for (size_t i = 0; i < step->words.count; i++)
            is_used |= has_placeholder(step->words.items[i], name);
    }
    return is_used;
}

static bool is_passed_on(const ExternalSimulator *external, const char *name) {
    const Recipe *recipe = external->recipe;
    bool is_used = steps_use(&recipe->build, name) || steps_use(&recipe->steps, name);
    for (size_t i = 0; i < external->templates.count; i++)
        is_used |= has_placeholder(external->templates.items[i], name);
    for (size_t i = 0; i < recipe->environment.count; i++)
        is_used |= has_placeholder(recipe->environment.items[i].text, name);
    return is_used;
}

static bool is_read_by_formula(const Space *space, const Parameter *parameter) {
    for (size_t i = space->axis_count; i < space->set_count; i++)
        for (size_t j = 0; j < space->columns.items[i].formula.terms.count; j++)
            if (space->columns.items[i].formula.terms.items[j].reference.parameter == parameter)
                return true;
    return false;
}

static bool check_uses(const ExternalSimulator *external, const Space *space, Error *error) {
    for (const Column *column = space->columns.items; column < space->columns.items + space->axis_count; column++)
        if (column->axis.count > 1 && !is_passed_on(external, column->parameter->key) &&
            !is_read_by_formula(space, column->parameter))
            warning("%s:%u: no command or template has {%s}, so only " DESIGN_FILE " tells the simulator of it",
                    space->path, column->line, column->parameter->key);
    bool takes_workload = is_passed_on(external, "workload") || is_passed_on(external, "workload_name");
    const Steps *build = &external->recipe->build;
    if (takes_workload && !space->evaluation.workloads.count)
        return FAIL_USAGE(error, "the command needs a workload: give --workload, or 'workloads:' in %s", space->path);
    if (steps_use(build, "workload") || steps_use(build, "workload_name"))
        return FAIL(error, "%s:%u: 'build' runs once for all workloads, and cannot name one", space->path,
                    build->items->line);
    return takes_workload || space->evaluation.workloads.count <= space->evaluation.screen.is_present ||
           FAIL(error, "%s: there are workloads, and no command or template has {workload}%s", space->path,
                space->evaluation.screen.is_present ? "; list them under 'screen:' if they are for that alone" : "");
}

/* Takes both over. */
static void add_fact(Facts *facts, char *name, char *value, bool may_be_absent) {
    facts_add(facts, name, value, may_be_absent);
    free(name);
    free(value);
}

static void add_steps(Facts *facts, const char *kind, const Steps *steps) {
    for (size_t i = 0; i < steps->count; i++) {
        const RecipeStep *step = &steps->items[i];
        json_t *words = json_array();
        for (size_t j = 0; j < step->words.count; j++)
            json_array_append_new(words, json_string(step->words.items[j]));
        char *text = json_dumps(words, 0);
        add_fact(facts, format_text("%s %zu", kind, i + 1),
                 format_text("%s%s%s", text, step->folder ? " in " : "", step->folder ? step->folder : ""), false);
        free(text);
        json_decref(words);
    }
}

static char *describe(const Measure *metric) {
    const Reading *reading = &metric->reading;
    if (!metric->file)
        return format_text("'%s'", metric->formula.text);
    /* Where the space names no dump, any result comes from the last one. */
    return format_text("'%s' in %s, dump %ld%s%s", reading->name, metric->file, reading->dump ?: LAST_DUMP,
                       reading->otherwise ? ", or " : "", reading->otherwise ? reading->otherwise : "");
}

/* All that decides what the commands write. */
static void list_command_facts(const ExternalSimulator *external, const Space *space, Facts *facts) {
    const Recipe *recipe = external->recipe;
    add_steps(facts, "command", &recipe->steps);
    add_steps(facts, "build step", &recipe->build);
    for (size_t i = 0; i < recipe->templates.count; i++) {
        const char *text = external->templates.items[i];
        add_fact(facts, format_text("the fingerprint of the template %s", recipe->templates.items[i].key),
                 format_text("%016" PRIx64, hash_bytes(text, strlen(text), 0)), false);
    }
    for (const YamlNode *pair = recipe->environment.items; pair < recipe->environment.items + recipe->environment.count;
         pair++)
        add_fact(facts, format_text("the variable %s", pair->key), copy_text(pair->verbatim), false);
    for (size_t i = 0; i < space->evaluation.workloads.count; i++) {
        const WeightedWorkload *workload = &space->evaluation.workloads.items[i];
        add_fact(facts, format_text("workload %zu", i + 1),
                 format_text("%s of weight %.15g", basename(workload->path), workload->weight), false);
    }
}

static uint64_t hash_commands(const ExternalSimulator *external, const Space *space) {
    Facts facts = {0};
    list_command_facts(external, space, &facts);
    uint64_t hash = 0;
    for (const Fact *fact = facts.items; fact < facts.items + facts.count; fact++)
        hash = hash_bytes(fact->value, strlen(fact->value), hash_bytes(fact->name, strlen(fact->name), hash));
    facts_free(&facts);
    return hash;
}

void external_list_facts(const ExternalSimulator *external, const Space *space, Facts *facts) {
    const Recipe *recipe = external->recipe;
    list_command_facts(external, space, facts);
    for (size_t i = 0; i < recipe->metrics.count; i++)
        add_fact(facts, format_text("the metric %s", recipe->metrics.items[i].name),
                 describe(&recipe->metrics.items[i]), true);
    if (space->evaluation.validity.text)
        facts_add(facts, "'valid'", space->evaluation.validity.text, false);
}

bool external_open(ExternalSimulator *external, const Space *space, Error *error) {
    *external = (ExternalSimulator){.recipe = space->evaluation.recipe, .locations = locations_of(space)};
    for (size_t i = 0; i < space->evaluation.recipe->templates.count; i++)
        if (!read_template(external, space, &space->evaluation.recipe->templates.items[i], error))
            return false;
    external->fingerprint = hash_commands(external, space);
    return check_uses(external, space, error);
}

void external_close(ExternalSimulator *external) {
    if (external->warden)
        warden_stop(external->warden);
    names_free(&external->templates);
    locations_free(&external->locations);
}

static bool is_regular_file(const char *path) {
    return S_ISREG(file_stamp(path).status.st_mode);
}

static void add_stamp(InputFiles *files, const char *path) {
    names_add(&files->paths, path);
    *ARRAY_ADD(files->stamps) = file_stamp(files->paths.items[files->paths.count - 1]);
}

/* The fact may be absent, since results can be imported where the workloads are not. */
static void add_fingerprint(Facts *facts, size_t workload, const char *path) {
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return;
    char *name = format_text("the fingerprint of workload %zu", workload + 1);
    char *value = format_text("%016" PRIx64, file_fingerprint(descriptor));
    facts_add(facts, name, value, true);
    free(value);
    free(name);
    close(descriptor);
}

static bool is_program(const char *path) {
    const char *ending = strrchr(path, '.') ?: "";
    return access(path, X_OK) == 0 || strcmp(ending, ".py") == 0 || strcmp(ending, ".sh") == 0;
}

/* A word may as well name a file that the command writes, and with several steps one may build another's program. */
static void add_word(InputFiles *files, const ExternalSimulator *external, const RecipeStep *step, const char *word) {
    const Locations *locations = &external->locations;
    for (size_t i = 0; strcmp(word, "{workload}") == 0 && i < locations->workloads.count; i++)
        names_add(&files->needed, locations->workloads.items[i]);
    if (step->folder && word[0] != '/')
        return;
    char *path = word[0] == '/' ? copy_text(word) : format_text("%s/%s", locations->space_dir, word);
    if (is_regular_file(path)) {
        names_add(&files->needed, path);
        if (is_program(path) && external->recipe->steps.count + external->recipe->build.count == 1)
            add_stamp(files, path);
    }
    free(path);
}

static void add_files_of_steps(InputFiles *files, const ExternalSimulator *external, const Steps *steps) {
    for (const RecipeStep *step = steps->items; step < steps->items + steps->count; step++)
        for (size_t i = 0; i < step->words.count; i++)
            add_word(files, external, step, step->words.items[i]);
}

InputFiles input_files_note(const ExternalSimulator *external, Facts *facts) {
    InputFiles files = {0};
    const Names *workloads = &external->locations.workloads;
    for (size_t i = 0; i < workloads->count; i++) {
        if (!is_regular_file(workloads->items[i]))
            continue;
        add_stamp(&files, workloads->items[i]);
        add_fingerprint(facts, i, workloads->items[i]);
    }
    /* What a build removes and makes again may be missing because of the design. */
    if (!external->recipe->build.count)
        add_files_of_steps(&files, external, &external->recipe->steps);
    return files;
}

bool input_files_check(const InputFiles *files, bool has_failed, Error *error) {
    for (const FileStamp *stamp = files->stamps.items; stamp < files->stamps.items + files->stamps.count; stamp++) {
        FileChange change = file_change_since(stamp);
        if (change != FILE_UNCHANGED)
            return FAIL(error, "%s: it %s while the study ran", stamp->path,
                        change == FILE_GONE ? "disappeared" : "changed");
    }
    for (size_t i = 0; has_failed && i < files->needed.count; i++)
        if (access(files->needed.items[i], R_OK) != 0)
            return FAIL(error, "%s: cannot read: %s", files->needed.items[i], strerror(errno));
    return true;
}

void input_files_free(InputFiles *files) {
    names_free(&files->paths);
    names_free(&files->needed);
    free(files->stamps.items);
}
