/* The key in the cache is a hash of the preprocessed source, so it follows every file that is included. That same text
 * is what gets compiled, so an edit at the wrong moment cannot file a library under another's key. */
#include "machine/history/plugin/library.h"

#include "base/hash.h"
#include "base/memory.h"
#include "base/system/folder.h"
#include "base/text/text_file.h"
#include "machine/history/plugin/compiler.h"
#include "machine/history/plugin/guard.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <unistd.h>

/* The text of corecast/component.h, which the build embeds. */
extern const char COMPONENT_HEADER[];

static const char HOOKS[] =
    "#include <corecast/component.h>\n"
    "#define HOOK(hook, hooked) \\\n"
    "    struct { void *(*create)(void *, const CorecastCacheShape *); void *context; } hook; \\\n"
    "    void *hooked(const CorecastCacheShape *s) { return hook.create(hook.context, s); }\n"
    "HOOK(corecast_hook_prefetcher, corecast_hooked_prefetcher)\n"
    "HOOK(corecast_hook_replacement, corecast_hooked_replacement)\n";

/* A function of the wrong type, or one that is missing, is better found now than by a crash. With -Bsymbolic, a
 * plugin's own `index` or `random` is not taken for the C library's. */
#define CODE_FLAGS "-O2", "-fPIC", "-fstack-clash-protection"
#define LIBRARY_FLAGS                                                                               \
    "-g", "-shared", "-Werror=implicit-function-declaration", "-Werror=incompatible-pointer-types", \
        "-Werror=return-type", "-Wl,--no-undefined", "-Wl,-Bsymbolic"

/* Ends every cached library. The loader would crash on one that had been cut short, as by a copy to a full disk. */
static const char SEAL[] = "corecast plugin 1";

enum { MOST_SOURCE_BYTES = 256 << 20 };

/* A private folder, and the files in it. */
typedef struct {
    char *cache; /* NULL if there is none that can be written */
    char *folder;
    char *header_folder, *header, *hooks, *preprocessed, *log, *library;
} BuildFolder;

static bool write_text(const char *path, const char *text, Error *error) {
    FILE *file = fopen(path, "we");
    bool written = file && fputs(text, file) >= 0;
    if (file && fclose(file) != 0)
        written = false;
    return written || FAIL(error, "cannot write %s: %s", path, strerror(errno));
}

/* Without a cache, the plugin is compiled afresh in the temporary folder. */
static bool build_folder_open(BuildFolder *build, Error *error) {
    build->cache = cache_folder("plugins");
    build->folder = build->cache ? make_private_folder(build->cache) : NULL;
    if (!build->folder) {
        free(build->cache);
        build->cache = NULL;
        const char *temporary = temporary_root();
        build->folder = make_private_folder(temporary);
        if (!build->folder)
            return FAIL(error, "cannot make a folder in %s to compile in: %s", temporary, strerror(errno));
    }
    build->header_folder = format_text("%s/corecast", build->folder);
    build->header = format_text("%s/component.h", build->header_folder);
    build->hooks = format_text("%s/hooks.c", build->folder);
    build->preprocessed = format_text("%s/plugin.i", build->folder);
    build->log = format_text("%s/log", build->folder);
    build->library = format_text("%s/plugin.so", build->folder);
    mkdir(build->header_folder, 0700);
    return write_text(build->header, COMPONENT_HEADER, error) && write_text(build->hooks, HOOKS, error);
}

static void build_folder_close(BuildFolder *build) {
    char *paths[] = {build->header, build->header_folder, build->hooks, build->preprocessed,
                     build->log,    build->library,       build->folder};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        if (paths[i])
            remove(paths[i]);
        free(paths[i]);
    }
    free(build->cache);
}

static uint64_t hash_text(const char *text, uint64_t seed) {
    return hash_bytes(text, strlen(text), seed);
}

/* Lines that only say where the text came from are left out, since they name the private folder. */
static bool hash_source(const BuildFolder *build, const char *source, uint64_t *key, Error *error) {
    struct utsname host;
    uname(&host);
    const char *const recipe[] = {source, host.machine, compiler_name(), HOOKS, CODE_FLAGS, LIBRARY_FLAGS};
    for (size_t i = 0; i < COUNT_OF(recipe); i++)
        *key = hash_text(recipe[i], *key);
    FILE *file = fopen(build->preprocessed, "re");
    if (!file)
        return FAIL(error, "%s wrote no output", compiler_name());
    char *line = NULL;
    size_t capacity = 0;
    for (ssize_t length; (length = getline(&line, &capacity, file)) > 0;)
        if (strncmp(line, "# ", 2) != 0)
            *key = hash_bytes(line, length, *key);
    free(line);
    bool is_whole = !ferror(file);
    fclose(file);
    return is_whole || FAIL(error, "cannot read %s", build->preprocessed);
}

static void *load(const char *library, const char *name) {
    guard_enter(name, "loading");
    void *handle = dlopen(library, RTLD_NOW | RTLD_LOCAL);
    guard_leave();
    return handle;
}

/* Adds the seal, and lets the library reach the disk before it takes its name. */
static bool publish(const char *library, const char *cached) {
    int file = open(library, O_WRONLY | O_APPEND | O_CLOEXEC);
    if (file < 0)
        return false;
    bool is_stored = write(file, SEAL, sizeof SEAL) == sizeof SEAL && fsync(file) == 0;
    close(file);
    return is_stored && rename(library, cached) == 0;
}

static bool is_sealed(const char *cached) {
    FILE *file = fopen(cached, "re");
    if (!file)
        return false;
    char end[sizeof SEAL];
    bool has_end = fseek(file, -(long)sizeof end, SEEK_END) == 0 && fread(end, sizeof end, 1, file) == 1;
    fclose(file);
    return has_end && memcmp(end, SEAL, sizeof end) == 0;
}

static void *compile_and_load(const BuildFolder *build, const char *cached, const char *name, Error *error) {
    const char *const arguments[] = {
        CODE_FLAGS,   LIBRARY_FLAGS, "-I",           build->folder, build->preprocessed,
        build->hooks, "-o",          build->library, "-lm",         NULL,
    };
    if (!compiler_run(arguments, build->log, error))
        return NULL;
    void *handle = load(cached && publish(build->library, cached) ? cached : build->library, name);
    if (!handle)
        error_set(error, "cannot be loaded: %s", dlerror());
    return handle;
}

static void *find_or_compile(const BuildFolder *build, const char *source, const char *name, uint64_t *headers_hash,
                             Error *error) {
    const char *const arguments[] = {CODE_FLAGS, "-E",   "-I", build->folder,       "-x",
                                     "c",        source, "-o", build->preprocessed, NULL};
    uint64_t key = 0;
    if (!compiler_run(arguments, build->log, error) || !hash_source(build, source, &key, error) ||
        !hash_headers_and_options(build->preprocessed, build->folder, headers_hash, error))
        return NULL;
    char *cached = build->cache ? format_text("%s/%016" PRIx64 ".so", build->cache, key) : NULL;
    void *handle = cached && is_sealed(cached) ? load(cached, name) : NULL;
    if (!handle)
        handle = compile_and_load(build, cached, name, error);
    free(cached);
    return handle;
}

void *library_open(const char *source, const char *name, uint64_t *headers_hash, Error *error) {
    BuildFolder build = {0};
    void *handle = build_folder_open(&build, error) ? find_or_compile(&build, source, name, headers_hash, error) : NULL;
    build_folder_close(&build);
    return handle;
}

char *library_preprocess(const char *source, Error *error) {
    BuildFolder build = {0};
    bool is_open = build_folder_open(&build, error);
    const char *const arguments[] = {CODE_FLAGS,         "-E", "-P", "-I", build.folder, "-x", "c", source, "-o",
                                     build.preprocessed, NULL};
    bool is_made = is_open && compiler_run(arguments, build.log, error);
    char *text = is_made ? text_file_read(build.preprocessed, MOST_SOURCE_BYTES, error) : NULL;
    build_folder_close(&build);
    return text;
}
