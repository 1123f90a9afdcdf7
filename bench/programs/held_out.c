/* Ten more short workloads, which had no part in building the timing model: they show how it does on new programs. */
#include "common.h"

#include <expat.h>
#include <jansson.h>
#include <lz4hc.h>
#include <nettle/sha3.h>
#include <webp/encode.h>
#include <yaml.h>

/* Numbered records of words, each written with the format, between a head and a tail. */
static char *make_document(const char *head, const char *format, const char *tail, int records) {
    char *words = make_text(8 * (size_t)records + 64);
    char *document = malloc(128 * (size_t)records);
    char *end = stpcpy(document, head);
    for (char *at = words; (at = strchr(at, '\n'));)
        *at = ' ';
    for (int i = 0; i < records; i++)
        end += sprintf(end, format, i, 4 + (int)(rng() % 40), words + 8 * i);
    memcpy(end, tail, strlen(tail) + 1);
    free(words);
    return document;
}

static uint64_t run_lz4(void) {
    enum { SIZE = 24 << 10 };
    char *text = make_text(SIZE);
    char *packed = malloc(2 * SIZE);
    int size = LZ4_compress_HC(text, packed, SIZE, 2 * SIZE, 6);
    uint64_t result = size + LZ4_decompress_safe(packed, text, size, SIZE);
    free(text);
    free(packed);
    return result;
}

static uint64_t run_yaml(void) {
    char *text = make_document("", "- id: %d\n  words: [\"%.*s\", end]\n", "", 250);
    yaml_parser_t parser;
    yaml_document_t document;
    yaml_parser_initialize(&parser);
    yaml_parser_set_input_string(&parser, (unsigned char *)text, strlen(text));
    if (!yaml_parser_load(&parser, &document))
        abort();
    uint64_t nodes = document.nodes.top - document.nodes.start;
    yaml_document_delete(&document);
    yaml_parser_delete(&parser);
    free(text);
    return nodes;
}

static uint64_t run_json(void) {
    char *text = make_document("[", "{\"id\": %d.5, \"words\": \"%.*s\"},", "0]", 220);
    json_object_seed(1);
    json_t *root = json_loads(text, 0, NULL);
    char *again = json_dumps(root, JSON_SORT_KEYS);
    uint64_t length = strlen(again);
    json_decref(root);
    free(again);
    free(text);
    return length;
}

static void count_element(void *count, const char *name, const char **attributes) {
    *(uint64_t *)count += strlen(name) + (attributes[0] != NULL);
}

static uint64_t run_expat(void) {
    char *text = make_document("<all>", "<item id=\"%d\"><b>%.*s</b>&amp;</item>", "</all>", 700);
    uint64_t count = 0;
    XML_Parser parser = XML_ParserCreate(NULL);
    XML_SetHashSalt(parser, 1);
    XML_SetUserData(parser, &count);
    XML_SetStartElementHandler(parser, count_element);
    if (!XML_Parse(parser, text, (int)strlen(text), 1))
        abort();
    XML_ParserFree(parser);
    free(text);
    return count;
}

static uint64_t run_sha3(void) {
    enum { SIZE = 48 << 10 };
    char *text = make_text(SIZE);
    uint64_t digest;
    struct sha3_256_ctx context;
    sha3_256_init(&context);
    sha3_256_update(&context, SIZE, (uint8_t *)text);
    sha3_256_digest(&context, sizeof digest, (uint8_t *)&digest);
    free(text);
    return digest;
}

static uint64_t run_webp(void) {
    enum { SIDE = 48 };
    static uint8_t pixels[3 * SIDE * SIDE];
    for (int i = 0; i < 3 * SIDE * SIDE; i++)
        pixels[i] = (uint8_t)(i % (3 * SIDE) + i / 97 + rng() % 32);
    uint8_t *packed;
    size_t size = WebPEncodeRGB(pixels, SIDE, SIDE, 3 * SIDE, 75, &packed);
    WebPFree(packed);
    return size;
}

/* Misses behind hard branches: linear probing in a table of 1 MiB. */
static uint64_t run_hash(void) {
    enum { SLOTS = 1 << 17, KEYS = 120000 };
    uint64_t *table = calloc(SLOTS, sizeof *table);
    uint64_t repeats = 0;
    for (int i = 0; i < KEYS; i++) {
        uint64_t key = 1 + rng() % 100000;
        uint64_t at = (key * key * 0x9e3779b97f4a7c15ULL) >> 47;
        while (table[at] && table[at] != key)
            at = (at + 1) % SLOTS;
        repeats += table[at] == key;
        table[at] = key;
    }
    free(table);
    return repeats;
}

static uint64_t place_queens(unsigned free_columns, unsigned left, unsigned right) {
    uint64_t ways = !free_columns;
    for (unsigned open = free_columns & ~left & ~right; open; open &= open - 1) {
        unsigned column = open & -open;
        ways += place_queens(free_columns ^ column, (left | column) << 1, (right | column) >> 1);
    }
    return ways;
}

/* Recursion. */
static uint64_t run_queens(void) {
    return place_queens((1U << 11) - 1, 0, 0);
}

/* Divides and square roots. */
static uint64_t run_nbody(void) {
    enum { BODIES = 96, STEPS = 14 };
    static double place[BODIES][3];
    static double speed[BODIES][3];
    for (int i = 0; i < 3 * BODIES; i++)
        place[i / 3][i % 3] = rng_unit();
    for (int step = 0; step < STEPS * BODIES; step++) {
        int i = step % BODIES;
        for (int j = 0; j < i; j++) {
            double apart[3] = {place[i][0] - place[j][0], place[i][1] - place[j][1], place[i][2] - place[j][2]};
            double squared = apart[0] * apart[0] + apart[1] * apart[1] + apart[2] * apart[2] + 0.01;
            double pull = 1e-4 / (squared * sqrt(squared));
            for (int axis = 0; axis < 3; axis++) {
                speed[i][axis] -= pull * apart[axis];
                speed[j][axis] += pull * apart[axis];
            }
        }
        for (int axis = 0; axis < 3; axis++)
            place[i][axis] += speed[i][axis];
    }
    return (uint64_t)fabs(1e6 * place[0][0]);
}

/* Gathers: a sparse matrix with rows of random length, times a vector. */
static uint64_t run_spmv(void) {
    enum { ROWS = 1 << 14, MOST = 12 };
    uint32_t *start = calloc(ROWS + 1, sizeof *start);
    uint32_t *column = malloc(ROWS * MOST * sizeof *column);
    double *vectors = calloc(2 * ROWS, sizeof *vectors);
    for (int row = 0; row < ROWS; row++) {
        start[row + 1] = start[row] + 1 + rng() % MOST;
        for (uint32_t at = start[row]; at < start[row + 1]; at++)
            column[at] = rng() % ROWS;
        vectors[row] = 1;
    }
    for (int step = 0; step < 3 * ROWS; step++) {
        const double *from = vectors + step / ROWS % 2 * ROWS;
        double sum = 0;
        for (uint32_t at = start[step % ROWS]; at < start[step % ROWS + 1]; at++)
            sum += 0.3 * from[column[at]];
        vectors[(step + ROWS) % (2 * ROWS)] = sum;
    }
    uint64_t result = (uint64_t)(1000 * vectors[ROWS]);
    free(start);
    free(column);
    free(vectors);
    return result;
}

int main(int argc, char **argv) {
    static const Workload list[] = {
        {"lz4", run_lz4},   {"yaml", run_yaml}, {"json", run_json},     {"expat", run_expat}, {"sha3", run_sha3},
        {"webp", run_webp}, {"hash", run_hash}, {"queens", run_queens}, {"nbody", run_nbody}, {"spmv", run_spmv},
    };
    return run_workloads(list, sizeof list / sizeof *list, argc, argv);
}
