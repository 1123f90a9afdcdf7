#include "design/circuits/delay_table.h"

#include "base/hash.h"
#include "base/names.h"
#include "base/text/text_file.h"
#include "base/text/units.h"
#include "base/text/yaml_tree.h"

#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

enum { MOST_ROWS = 4096 };
static const double LONGEST_NANOSECONDS = 1e6;

/* The file's keys: a name for each part, in their order, and then its headings. */
/* clang-format off */
static const char *const KEYS[PART_COUNT + 3] = {
    "l1i", "l1d", "l2", "l3", "itlb", "dtlb", "stlb",
    "decode", "rename", "rob", "wakeup_select", "registers", "load_store_search", "bypass", "latch",
    "alu", "mul", "div", "fp_add", "fp_mul", "fp_fma", "fp_div", "fp_sqrt", "fp_misc",
    "simd_alu", "simd_mul", "simd_fp_add", "simd_fp_mul", "simd_fp_fma", "simd_fp_div",
    "branch", "load_address", "store_address",
    "version", "description", NULL,
};
/* clang-format on */

/* A size or width that the row leaves out is infinite. */
typedef struct {
    PartShape shape;
    double nanoseconds;
} DelayRow;

struct DelayTable {
    ARRAY(DelayRow) rows[PART_COUNT]; /* by size, then width */
    uint64_t fingerprint;
    Names pinned_paths;
    DelayTable *next;
};

static DelayTable *known_tables;
static pthread_mutex_t known_tables_lock = PTHREAD_MUTEX_INITIALIZER;

static const char *const *row_keys(Part part) {
    static const char *const OF_TAGGED[] = {"delay", "ways", "size", NULL};
    static const char *const OF_QUEUE[] = {"delay", "width", "size", NULL};
    static const char *const OF_LANES[] = {"delay", "width", NULL};
    static const char *const OF_UNIT[] = {"delay", NULL};
    if (part <= PART_STLB)
        return OF_TAGGED;
    if (part == PART_DECODE || part == PART_RENAME || part == PART_BYPASS)
        return OF_LANES;
    return part >= PART_LATCH ? OF_UNIT : OF_QUEUE;
}

static Unit size_unit(Part part) {
    return part <= PART_L3 ? UNIT_BYTES : UNIT_ENTRIES;
}

static bool read_delay(const YamlNode *node, double *nanoseconds, Error *error) {
    double cycles;
    if (!yaml_tree_check_scalar(node, "a delay", error))
        return false;
    if (parse_quantity(node->text, UNIT_CYCLES, &cycles, error))
        return FAIL(error, "'%.200s' is not a time; a delay needs its unit, as in 0.5ns or 450ps", node->text);
    if (!parse_quantity(node->text, UNIT_SECONDS, nanoseconds, error))
        return false;
    return *nanoseconds <= LONGEST_NANOSECONDS || FAIL(error, "%.200s is longer than 1ms", node->text);
}

static bool read_count(const YamlNode *node, Unit unit, double *count, Error *error) {
    if (!yaml_tree_check_scalar(node, node->key, error) || !parse_quantity(node->text, unit, count, error))
        return false;
    return (*count >= 1 && *count == floor(*count)) ||
           FAIL(error, "%s is %.200s, not a whole number from 1 up", node->key, node->text);
}

static bool read_field(const YamlNode *field, Part part, DelayRow *row, Error *error) {
    if (!yaml_tree_check_key(field, row_keys(part), error))
        return false;
    if (strcasecmp(field->key, "delay") == 0)
        return read_delay(field, &row->nanoseconds, error);
    if (strcasecmp(field->key, "size") == 0)
        return read_count(field, size_unit(part), &row->shape.size, error);
    return read_count(field, UNIT_ENTRIES, &row->shape.width, error);
}

/* An error is at `*place`. */
static bool read_row(const YamlNode **place, Part part, DelayRow *row, Error *error) {
    const YamlNode *node = *place;
    *row = (DelayRow){.shape = {INFINITY, INFINITY}};
    if (node->kind != NODE_MAPPING)
        return read_delay(node, &row->nanoseconds, error);
    for (size_t i = 0; i < node->children.count; i++) {
        *place = &node->children.items[i];
        if (!read_field(*place, part, row, error))
            return false;
    }
    *place = node;
    return yaml_tree_find(node, "delay") || FAIL(error, "the row has no 'delay'");
}

static bool is_before(PartShape a, PartShape b) {
    return a.size < b.size || (a.size == b.size && a.width < b.width);
}

static bool insert_row(DelayTable *table, Part part, DelayRow row, Error *error) {
    size_t at = table->rows[part].count;
    (void)ARRAY_ADD(table->rows[part]);
    DelayRow *rows = table->rows[part].items;
    for (; at && is_before(row.shape, rows[at - 1].shape); at--)
        rows[at] = rows[at - 1];
    rows[at] = row;
    return !at || is_before(rows[at - 1].shape, row.shape) || FAIL(error, "an earlier row is for the same structure");
}

static bool read_part(DelayTable *table, Part part, const YamlNode *node, const char *path, Error *error) {
    YamlItems rows = yaml_tree_items(node);
    if (!rows.count || rows.count > MOST_ROWS)
        return FAIL(error, "%s:%u: %s has %zu rows; give from 1 to %d", path, node->line, KEYS[part], rows.count,
                    MOST_ROWS);
    for (size_t i = 0; i < rows.count; i++) {
        const YamlNode *place = &rows.items[i];
        DelayRow row;
        if (!read_row(&place, part, &row, error) || !insert_row(table, part, row, error))
            return FAIL_AT(error, "%s:%u: %s", path, place->line, KEYS[part]);
    }
    uint64_t seed = hash_bytes(KEYS[part], strlen(KEYS[part]), table->fingerprint);
    table->fingerprint = hash_bytes(table->rows[part].items, rows.count * sizeof(DelayRow), seed);
    return true;
}

static bool read_root(DelayTable *table, const YamlNode *root, const char *path, Error *error) {
    if (!yaml_tree_check_version(root, DELAY_TABLE_VERSION, path, error))
        return false;
    for (size_t i = 0; root->kind == NODE_MAPPING && i < root->children.count; i++)
        if (!yaml_tree_check_key(&root->children.items[i], KEYS, error))
            return FAIL_AT_NODE(error, path, &root->children.items[i]);
    bool is_empty = true;
    for (Part part = 0; part < PART_COUNT; part++) {
        const YamlNode *node = yaml_tree_find(root, KEYS[part]);
        if (node && !read_part(table, part, node, path, error))
            return false;
        is_empty &= !node;
    }
    return !is_empty || FAIL(error, "%s: there are no delays; a table is lines such as 'l1d: 0.6ns'", path);
}

static void table_free(DelayTable *table) {
    for (Part part = 0; part < PART_COUNT; part++)
        free(table->rows[part].items);
    free(table);
}

/* Designs are copied freely, so no one of them can own its table. */
static DelayTable *share(DelayTable *table) {
    pthread_mutex_lock(&known_tables_lock);
    DelayTable *known = known_tables;
    while (known && known->fingerprint != table->fingerprint)
        known = known->next;
    if (known) {
        table_free(table);
    } else {
        table->next = known_tables;
        known = known_tables = table;
    }
    pthread_mutex_unlock(&known_tables_lock);
    return known;
}

static DelayTable *find_pinned(const char *path) {
    pthread_mutex_lock(&known_tables_lock);
    DelayTable *known = known_tables;
    while (known && names_find(&known->pinned_paths, path, 0) == known->pinned_paths.count)
        known = known->next;
    pthread_mutex_unlock(&known_tables_lock);
    return known;
}

static DelayTable *read_file(const char *path, Error *error) {
    DelayTable *table = allocate(1, sizeof *table);
    YamlNode root = {0};
    char *text = text_file_read(path, YAML_MOST_BYTES, error);
    bool is_read = text && yaml_tree_parse(&root, text, path, error) && read_root(table, &root, path, error);
    yaml_tree_free(&root);
    free(text);
    if (is_read)
        return share(table);
    table_free(table);
    return NULL;
}

const DelayTable *delay_table_read(const char *path, Error *error) {
    return find_pinned(path) ?: read_file(path, error);
}

const DelayTable *delay_table_pin(const char *path, Error *error) {
    DelayTable *table = find_pinned(path);
    if (table)
        return table;
    table = read_file(path, error);
    pthread_mutex_lock(&known_tables_lock);
    if (table)
        names_add(&table->pinned_paths, path);
    pthread_mutex_unlock(&known_tables_lock);
    return table;
}

uint64_t delay_table_fingerprint(const DelayTable *table) {
    return table->fingerprint;
}

bool delay_table_lists(const DelayTable *table, Part part) {
    return table && table->rows[part].count;
}

bool delay_table_find(const DelayTable *table, Part part, PartShape shape, double *nanoseconds, Error *error) {
    for (size_t i = 0; i < table->rows[part].count; i++) {
        const DelayRow *row = &table->rows[part].items[i];
        if (row->shape.size >= shape.size && row->shape.width >= shape.width) {
            *nanoseconds = row->nanoseconds;
            return true;
        }
    }
    char size[QUANTITY_TEXT];
    format_quantity(shape.size, size_unit(part), size);
    if (!shape.size)
        return FAIL(error, "no row of %s reaches width %.0f", KEYS[part], shape.width);
    return FAIL(error, "no row of %s reaches size %s and %s %.0f", KEYS[part], size, row_keys(part)[1], shape.width);
}
