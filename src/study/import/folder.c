/* Searching a folder for past runs of a space's command. A run is a folder that holds the main file, which is that of
 * the first metric, or else a file whose name fits --names. */
#include "base/system/folder.h"
#include "study/import/run.h"

#include <ctype.h>
#include <dirent.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_DEPTH = 16 };

typedef struct {
    RunReader reader;
    size_t source; /* as in RunPath */
    Map seen;
    size_t runs; /* whether or not they could be read */
} FolderSearch;

typedef struct Folder {
    const char *path;
    const struct Folder *parent;
    unsigned depth;
    uint64_t identity;
    uint64_t link; /* the identity of the last link on the way here; or 0 */
} Folder;

static uint64_t identity_of(const struct stat *status) {
    return hash_mix(status->st_dev) + status->st_ino;
}

static bool is_new(FolderSearch *search, uint64_t key) {
    bool is_absent = !map_get(&search->seen, key);
    map_put(&search->seen, key, 1);
    return is_absent;
}

static NameFit fit_name(FolderSearch *search, const char *path, bool is_file, size_t *workload) {
    const char *pattern = search->reader.import->names;
    *workload = 0;
    return pattern ? match_run_name(pattern, (RunPath){path, search->source, is_file}, &search->reader.design, workload)
                   : NAME_FITS;
}

/* To be freed. */
static char *main_path(const FolderSearch *search, const char *folder, size_t workload) {
    const RunReader *reader = &search->reader;
    const Space *space = reader->design.space;
    PlaceholderValues place = run_place(&reader->design, &reader->locations, folder, workload);
    RunFiles files = {.place = place};
    if (reader->import->names && pattern_names_workload(space, reader->import->names))
        files.place.dir = folder;
    char *path = run_file(&files, main_file(space->evaluation.recipe));
    free((char *)place.dir);
    return path;
}

static bool has_main_name(const FolderSearch *search, const char *path) {
    return strstr(basename(path), basename(main_file(search->reader.design.space->evaluation.recipe)));
}

/* A pattern such as {kind}-{rob} has the form of many a file's name, so there the form alone makes no run. */
static bool is_named_as_run(FolderSearch *search, const char *path) {
    const char *pattern = search->reader.import->names;
    NameFit fit = pattern && *pattern ? fit_name(search, path, true, &(size_t){0}) : NAME_OTHER;
    return fit > NAME_OUTSIDE ||
           (fit == NAME_OUTSIDE && (!strchr("}*?/", pattern[strlen(pattern) - 1]) || has_main_name(search, path)));
}

static bool take_run(FolderSearch *search, const char *path, bool is_file, bool has_rivals, Error *error) {
    const char *pattern = search->reader.import->names;
    search->runs++;
    bool shares_folder = is_file && (has_rivals || strchr(basename(pattern), '{'));
    return import_foreign_run(&search->reader, (RunPath){path, search->source, is_file}, shares_folder, error);
}

/* Where some of the files that fit have the main file's name in theirs, the others are those runs' other files. */
static Names find_run_files(FolderSearch *search, const Names *files) {
    Names fitting = {0}, mains = {0};
    for (size_t i = 0; i < files->count; i++)
        if (is_named_as_run(search, files->items[i]))
            names_add(has_main_name(search, files->items[i]) ? &mains : &fitting, files->items[i]);
    names_free(mains.count ? &fitting : &mains);
    return mains.count ? mains : fitting;
}

static bool take_runs_in(FolderSearch *search, const Folder *folder, const Names *files, Error *error) {
    size_t workload;
    bool fits = fit_name(search, folder->path, false, &workload) == NAME_FITS;
    char *output = main_path(search, folder->path, workload);
    bool is_run = access(output, F_OK) == 0;
    Names runs = is_run && fits ? (Names){0} : find_run_files(search, files);
    is_run = is_run && names_find(&runs, output, 0) == runs.count &&
             is_new(search, hash_mix(folder->identity) + (fits ? design_hash(&search->reader.design) + workload : 1));
    bool is_done = !is_run || take_run(search, folder->path, false, false, error);
    for (size_t i = 0; is_done && i < runs.count; i++)
        is_done = take_run(search, runs.items[i], true, runs.count > 1, error);
    names_free(&runs);
    free(output);
    return is_done;
}

/* Not hidden, nor an earlier try that was set aside. */
static int is_wanted(const struct dirent *entry) {
    const char *dot = strrchr(entry->d_name, '.');
    bool is_old = dot && !strncmp(dot, ".old", 4) && isdigit((unsigned char)dot[4]);
    return entry->d_name[0] != '.' && !is_old;
}

static void list_folder(const char *path, Names *folders, Names *files) {
    struct dirent **entries = NULL;
    int count = scandir(path, &entries, is_wanted, versionsort);
    if (count < 0)
        warning("%s cannot be searched", path);
    for (int i = 0; i < count; i++) {
        char *inner = format_text("%s/%s", path, entries[i]->d_name);
        struct stat status;
        bool is_folder = entries[i]->d_type != DT_REG && stat(inner, &status) == 0 && S_ISDIR(status.st_mode);
        names_add(is_folder ? folders : files, inner);
        free(inner);
        free(entries[i]);
    }
    free(entries);
}

/* A folder is searched again for each link that leads to it, since only one of its paths may fit the pattern, as with
 * `latest` and the run that it points to. A link that leads round is not followed. */
static bool enter(FolderSearch *search, Folder *folder) {
    struct stat status;
    if (folder->depth > MOST_DEPTH || lstat(folder->path, &status) != 0)
        return false;
    if (S_ISLNK(status.st_mode))
        folder->link = identity_of(&status);
    if (stat(folder->path, &status) != 0)
        return false;
    folder->identity = identity_of(&status);
    for (const Folder *outer = folder->parent; outer; outer = outer->parent)
        if (outer->identity == folder->identity)
            return false;
    return is_new(search, folder->identity + hash_mix(folder->link));
}

static bool search_folder(FolderSearch *search, Folder folder, Error *error) {
    if (!enter(search, &folder))
        return true;
    char *description = read_own_file(folder.path, DESIGN_FILE);
    if (description) {
        search->runs++;
        bool is_read = !is_new(search, hash_mix(folder.identity)) ||
                       import_own_run(&search->reader, folder.path, description, error);
        free(description);
        return is_read;
    }
    Names folders = {0}, files = {0};
    list_folder(folder.path, &folders, &files);
    bool is_done = take_runs_in(search, &folder, &files, error);
    for (size_t i = 0; is_done && i < folders.count; i++)
        is_done = search_folder(search, (Folder){folders.items[i], &folder, folder.depth + 1, 0, folder.link}, error);
    names_free(&folders);
    names_free(&files);
    return is_done;
}

/* Gives the source's absolute path, to be freed. */
static char *search_open(FolderSearch *search, Import *import, const char *source) {
    char *path = absolute_path(source);
    for (size_t length = strlen(path); length > 1 && path[length - 1] == '/'; length--)
        path[length - 1] = '\0';
    *search = (FolderSearch){{import, locations_of(import->space), design_create(import->space)},
                             .source = basename(path) - path};
    return path;
}

static void search_close(FolderSearch *search) {
    map_free(&search->seen);
    design_free(&search->reader.design);
    locations_free(&search->reader.locations);
}

static bool reads_files(const Space *space) {
    return space->evaluation.recipe && main_file(space->evaluation.recipe);
}

bool is_run_file(Import *import, const char *source) {
    if (!import->names || !reads_files(import->space))
        return false;
    FolderSearch search;
    char *path = search_open(&search, import, source);
    bool is_run = is_named_as_run(&search, path);
    free(path);
    search_close(&search);
    return is_run;
}

static void warn_of_no_runs(const FolderSearch *search, const char *path) {
    const Import *import = search->reader.import;
    char *output = main_path(search, path, 0);
    warning("%s has no run: no folder there holds %s, and %s%s", path, basename(output),
            import->names ? "no file's name fits --names" : "files of other names need --names",
            import->space->evaluation.workloads.count > 1
                ? "; {workload} in --names tells several workloads' runs apart"
                : "");
    free(output);
}

bool import_runs(Import *import, const char *source, Error *error) {
    if (!reads_files(import->space))
        return FAIL(error, "%s is a folder, and only an 'evaluator' with a 'command' says how to read runs", source);
    if (!check_run_names(import->space, import->names, error))
        return false;
    FolderSearch search;
    char *path = search_open(&search, import, source);
    struct stat status;
    bool is_done = stat(path, &status) == 0 && S_ISDIR(status.st_mode)
                       ? search_folder(&search, (Folder){.path = path}, error)
                       : take_run(&search, path, true, false, error);
    if (!search.runs)
        warn_of_no_runs(&search, path);
    free(path);
    search_close(&search);
    return is_done;
}
