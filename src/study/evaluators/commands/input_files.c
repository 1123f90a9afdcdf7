#include "study/evaluators/commands/input_files.h"

#include "study/space/recipe/recipe.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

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

static void add_steps(InputFiles *files, const ExternalSimulator *external, const Steps *steps) {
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
        add_steps(&files, external, &external->recipe->steps);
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
