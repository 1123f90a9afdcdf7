#include "study/slurm/order.h"

#include "base/system/atomic_file.h"
#include "base/text/json.h"

#include <errno.h>
#include <string.h>

enum { MOST_SLOTS = 1 << 24 };

static char *order_path(const char *folder) {
    return format_text("%s/order.jsonl", folder);
}

static void write_line(FILE *stream, json_t *value) {
    json_dumpf(value, stream, JSON_COMPACT);
    fputc('\n', stream);
    json_decref(value);
}

static json_t *facts_to_json(const Facts *facts) {
    json_t *list = json_array();
    for (const Fact *fact = facts->items; fact < facts->items + facts->count; fact++)
        json_array_append_new(
            list, json_pack("[oob]", text_to_json(fact->name), text_to_json(fact->value), fact->may_be_absent));
    return list;
}

static void write_header(FILE *stream, const OrderHeader *header, json_t *offsets) {
    json_t *sizes = json_array();
    for (size_t task = 0; task < header->task_count; task++)
        json_array_append_new(sizes,
                              json_integer((json_int_t)(header->first_slots[task + 1] - header->first_slots[task])));
    write_line(stream,
               json_pack("{si sO so sb so so}", "version", ORDER_VERSION, "setup", header->setup, "facts",
                         facts_to_json(&header->facts), "traces", header->traces, "sizes", sizes, "offsets", offsets));
}

bool order_write(const char *folder, const OrderHeader *header, const Design *const *designs, Error *error) {
    AtomicFile file;
    char *path = order_path(folder);
    bool is_open = atomic_file_open(&file, path, error);
    free(path);
    if (!is_open)
        return false;
    Names lines = {0};
    json_t *offsets = json_array();
    size_t offset = 0;
    for (size_t task = 0; task < header->task_count; task++) {
        json_t *list = json_array();
        for (size_t slot = header->first_slots[task]; slot < header->first_slots[task + 1]; slot++)
            json_array_append_new(list, design_to_json(designs[slot]));
        *ARRAY_ADD(lines) = json_dumps(list, JSON_COMPACT);
        json_decref(list);
        json_array_append_new(offsets, json_integer((json_int_t)offset));
        offset += strlen(lines.items[task]) + 1;
    }
    write_header(file.stream, header, offsets);
    for (size_t task = 0; task < lines.count; task++)
        fprintf(file.stream, "%s\n", lines.items[task]);
    names_free(&lines);
    return atomic_file_commit(&file, error);
}

static json_t *read_line(FILE *stream) {
    char *line = NULL;
    size_t capacity = 0;
    json_t *value = getline(&line, &capacity, stream) > 0 ? json_loads(line, 0, NULL) : NULL;
    free(line);
    return value;
}

static bool read_facts(Facts *facts, const json_t *list) {
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *entry = json_array_get(list, i);
        Fact *fact = ARRAY_ADD(*facts);
        *fact = (Fact){text_from_json(json_array_get(entry, 0)), text_from_json(json_array_get(entry, 1)),
                       json_is_true(json_array_get(entry, 2))};
        if (!fact->name || !fact->value)
            return false;
    }
    return json_is_array(list);
}

static bool read_sizes(OrderHeader *header, const json_t *sizes) {
    header->task_count = json_array_size(sizes);
    header->first_slots = allocate(header->task_count + 1, sizeof(size_t));
    for (size_t task = 0; task < header->task_count; task++) {
        json_int_t size = json_integer_value(json_array_get(sizes, task));
        header->first_slots[task + 1] = header->first_slots[task] + (size_t)size;
        if (size <= 0 || header->first_slots[task + 1] > MOST_SLOTS)
            return false;
    }
    return header->task_count > 0;
}

static bool read_header(Order *order, const json_t *object, Error *error) {
    json_int_t version = json_integer_value(json_object_get(object, "version"));
    if (version > ORDER_VERSION)
        return FAIL(error, "%s: its version is %lld, and this corecast reads versions up to %d", order->path, version,
                    ORDER_VERSION);
    order->header.setup = json_incref(json_object_get(object, "setup"));
    order->header.traces = json_is_true(json_object_get(object, "traces"));
    order->offsets = json_incref(json_object_get(object, "offsets"));
    bool is_sound = version > 0 && read_facts(&order->header.facts, json_object_get(object, "facts")) &&
                    read_sizes(&order->header, json_object_get(object, "sizes"));
    return is_sound || FAIL(error, "%s:1: the header is damaged", order->path);
}

bool order_open(Order *order, const char *folder, Error *error) {
    *order = (Order){.path = order_path(folder)};
    order->stream = fopen(order->path, "re");
    if (!order->stream)
        return FAIL(error, "%s: cannot read: %s", order->path, strerror(errno));
    json_t *object = read_line(order->stream);
    order->header_bytes = ftell(order->stream);
    bool is_read = read_header(order, object, error);
    json_decref(object);
    return is_read;
}

void order_close(Order *order) {
    if (order->stream)
        fclose(order->stream);
    json_decref(order->header.setup);
    facts_free(&order->header.facts);
    free(order->header.first_slots);
    json_decref(order->offsets);
    free(order->path);
    *order = (Order){0};
}

json_t *order_read_task(Order *order, size_t task, Error *error) {
    if (task >= order->header.task_count) {
        error_set(error, "%s: there is no task %zu", order->path, task);
        return NULL;
    }
    uint64_t offset = (uint64_t)json_integer_value(json_array_get(order->offsets, task)) + order->header_bytes;
    json_t *list = fseek(order->stream, (long)offset, SEEK_SET) == 0 ? read_line(order->stream) : NULL;
    if (json_array_size(list) == order->header.first_slots[task + 1] - order->header.first_slots[task])
        return list;
    json_decref(list);
    error_set(error, "%s:%zu: the list of designs is damaged", order->path, task + 2);
    return NULL;
}
