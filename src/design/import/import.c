/* Tells the foreign formats apart, and reads them. */
#include "design/import/import.h"

#include "design/import/context.h"

#include <ini.h>
#include <string.h>

enum { LONGEST_INI_LINE = 1 << 22 };

static const char *const CHAMPSIM_KEYS[] = {"ooo_cpu",
                                            "L1I",
                                            "L1D",
                                            "L2C",
                                            "LLC",
                                            "physical_memory",
                                            "executable_name",
                                            "block_size",
                                            "num_cores",
                                            "rob_size",
                                            "branch_predictor",
                                            "caches"};

static const char *first_content(const char *text) {
    for (text += strspn(text, " \t\n"); *text == '#' || *text == ';' || *text == '/'; text += strspn(text, " \t\n"))
        text += strcspn(text, "\n");
    return text;
}

static bool has_quoted(const char *text, const char *word) {
    char quoted[64];
    snprintf(quoted, sizeof quoted, "\"%s\"", word);
    return strstr(text, quoted) != NULL;
}

static bool is_gem5_ini(const char *text) {
    return *first_content(text) == '[' && (strstr(text, "[root]") || strstr(text, "\ntype="));
}

static bool is_gem5_json(const char *text) {
    return *first_content(text) == '{' && has_quoted(text, "cxx_class");
}

bool is_foreign_config(const char *text) {
    for (size_t i = 0; i < COUNT_OF(CHAMPSIM_KEYS); i++)
        if (*first_content(text) == '{' && has_quoted(text, CHAMPSIM_KEYS[i]))
            return true;
    return is_gem5_ini(text) || is_gem5_json(text);
}

static int add_ini_value(void *objects, const char *section, const char *name, const char *value) {
    json_t *object = json_object_get(objects, section);
    if (!object) {
        object = json_object();
        json_object_set_new(object, "path", json_string_nocheck(section));
        json_object_set_new_nocheck(objects, section, object);
    }
    json_object_set_new_nocheck(object, name, json_string_nocheck(value));
    return true;
}

/* Debian's inih takes its options at run time. gem5 writes a crossbar's ports on one line, however many there are. */
static void read_ini(CoreImport *import, const char *text) {
    ini_use_stack = false;
    ini_allow_realloc = true;
    ini_max_line = LONGEST_INI_LINE;
    ini_allow_multiline = false;
    ini_allow_inline_comments = false;
    int line = ini_parse_string(text, add_ini_value, import->objects);
    if (line)
        import_fail(import, "line %d is neither [SECTION] nor KEY=VALUE", line);
}

static void index_objects(json_t *objects, json_t *value) {
    const char *key;
    json_t *member;
    if (*import_text(value, "path") && *import_text(value, "type"))
        json_object_set(objects, import_text(value, "path"), value);
    json_object_foreach(value, key, member) index_objects(objects, member);
    for (size_t i = 0; i < json_array_size(value); i++)
        index_objects(objects, json_array_get(value, i));
}

static void import_json(CoreImport *import, const char *text) {
    json_error_t fault;
    json_t *root = json_loads(text, JSON_DECODE_INT_AS_REAL, &fault);
    if (!root) {
        import_fail(import, "line %d: %s", fault.line, fault.text);
    } else if (is_gem5_json(text)) {
        index_objects(import->objects, root);
        import_gem5(import);
    } else {
        import_champsim(import, root);
    }
    json_decref(root);
}

static void report_notes(const CoreImport *import, const char *path) {
    char *list = copy_text("");
    for (size_t i = 0; i < import->notes.count; i++) {
        char *longer = format_text("%s\n  - %s", list, import->notes.items[i]);
        free(list);
        list = longer;
    }
    warning("%s has what corecast does not model:%s", path, list);
    free(list);
}

bool config_import(Config *config, const char *path, const char *text, Error *error) {
    CoreImport import = {.config = config, .objects = json_object()};
    if (is_gem5_ini(text)) {
        read_ini(&import, text);
        import_gem5(&import);
    } else {
        import_json(&import, text);
    }
    if (!import.has_failed && import.notes.count)
        report_notes(&import, path);
    for (size_t i = 0; i < import.notes.count; i++)
        free(import.notes.items[i]);
    free(import.notes.items);
    json_decref(import.objects);
    return !import.has_failed || FAIL(error, "%s: %s", path, import.error.message);
}
