/* Eight short workloads that guide no choice in any engine: they are run only to report the error. */
#include "common.h"

#include <lzo/lzo1x.h>
#include <opus/opus.h>
#include <png.h>
#include <search.h>
#include <sodium.h>

static uint64_t run_lzo(void) {
    enum { SIZE = 12 << 10 };
    unsigned char *text = (unsigned char *)make_text(SIZE);
    unsigned char *packed = malloc(2 * SIZE);
    void *room = malloc(LZO1X_999_MEM_COMPRESS);
    lzo_uint packed_size = 0;
    lzo_uint size = SIZE;
    lzo1x_999_compress(text, SIZE, packed, &packed_size, room);
    lzo1x_decompress_safe(packed, packed_size, text, &size, NULL);
    free(text);
    free(packed);
    free(room);
    return packed_size + size;
}

static uint64_t run_opus(void) {
    enum { RATE = 48000, FRAME = 960, FRAMES = 5, BYTES = 400 };
    OpusEncoder *encoder = opus_encoder_create(RATE, 1, OPUS_APPLICATION_RESTRICTED_LOWDELAY, NULL);
    float sound[FRAME];
    unsigned char packet[BYTES];
    uint64_t total = 0;
    for (int frame = 0; frame < FRAMES; frame++) {
        for (int i = 0; i < FRAME; i++)
            sound[i] = (float)(0.4 * sin(0.05 * i * (frame + 1)) + 0.1 * rng_unit());
        total += opus_encode_float(encoder, sound, FRAME, packet, BYTES);
    }
    opus_encoder_destroy(encoder);
    return total;
}

static uint64_t run_png(void) {
    enum { SIDE = 64, BYTES = 3 * SIDE * SIDE };
    static unsigned char pixels[BYTES];
    static unsigned char file[2 * BYTES];
    for (int i = 0; i < BYTES; i++)
        pixels[i] = (unsigned char)(i / 3 % SIDE * (1 + i % 3) + i / (3 * SIDE) + rng() % 4);
    png_image image = {.version = PNG_IMAGE_VERSION, .width = SIDE, .height = SIDE, .format = PNG_FORMAT_RGB};
    png_alloc_size_t size = sizeof file;
    png_image_write_to_memory(&image, file, &size, 0, pixels, 0, NULL);
    png_image again = {.version = PNG_IMAGE_VERSION};
    png_image_begin_read_from_memory(&again, file, size);
    png_image_finish_read(&again, NULL, pixels, 0, NULL);
    return size + pixels[BYTES - 1];
}

static uint64_t run_ed25519(void) {
    unsigned char seed[crypto_sign_SEEDBYTES] = {1};
    unsigned char public_key[crypto_sign_PUBLICKEYBYTES];
    unsigned char secret_key[crypto_sign_SECRETKEYBYTES];
    unsigned char signature[crypto_sign_BYTES];
    uint64_t sum = 0;
    crypto_sign_seed_keypair(public_key, secret_key, seed);
    for (int i = 0; i < 4; i++) {
        seed[1] = (unsigned char)rng();
        crypto_sign_detached(signature, NULL, seed, sizeof seed, secret_key);
        sum += signature[0] + crypto_sign_verify_detached(signature, seed, sizeof seed, public_key);
    }
    return sum;
}

static int by_address(const void *a, const void *b) {
    return ((uintptr_t)a > (uintptr_t)b) - ((uintptr_t)a < (uintptr_t)b);
}

/* The C library's red-black tree. */
static uint64_t run_tree(void) {
    enum { KEYS = 5000, RANGE = 1 << 14 };
    static char keys[RANGE];
    void *root = NULL;
    uint64_t found = 0;
    for (int i = 0; i < KEYS; i++) {
        tsearch(keys + rng() % RANGE, &root, by_address);
        found += tfind(keys + rng() % RANGE, &root, by_address) != NULL;
    }
    return found;
}

/* The edit distance of two texts. */
static uint64_t run_edit(void) {
    enum { LENGTH = 480 };
    static int table[LENGTH + 1][LENGTH + 1];
    char *text = make_text(2 * LENGTH);
    for (int i = 0; i <= LENGTH; i++)
        table[i][0] = table[0][i] = i;
    for (int i = 1; i <= LENGTH; i++) {
        for (int j = 1; j <= LENGTH; j++) {
            int changed = table[i - 1][j - 1] + (text[i - 1] != text[LENGTH + j - 1]);
            int moved = 1 + (table[i - 1][j] < table[i][j - 1] ? table[i - 1][j] : table[i][j - 1]);
            table[i][j] = changed < moved ? changed : moved;
        }
    }
    free(text);
    return table[LENGTH][LENGTH];
}

static uint64_t run_sieve(void) {
    enum { LIMIT = 3 << 18 };
    static unsigned char is_composite[LIMIT];
    uint64_t primes = 0;
    for (size_t n = 3; n < LIMIT; n += 2) {
        if (is_composite[n])
            continue;
        primes++;
        for (size_t multiple = n * n; multiple < LIMIT; multiple += 2 * n)
            is_composite[multiple] = 1;
    }
    return primes;
}

static uint32_t find_root(uint32_t *parent, uint32_t node) {
    while (parent[node] != node) {
        parent[node] = parent[parent[node]];
        node = parent[node];
    }
    return node;
}

/* Union-find over random edges. */
static uint64_t run_unions(void) {
    enum { NODES = 3 << 16, EDGES = 1 << 16 };
    static uint32_t parent[NODES];
    uint64_t joined = 0;
    for (uint32_t i = 0; i < NODES; i++)
        parent[i] = i;
    for (int i = 0; i < EDGES; i++) {
        uint32_t a = find_root(parent, rng() % NODES);
        uint32_t b = find_root(parent, rng() % NODES);
        joined += a != b;
        parent[a] = b;
    }
    return joined;
}

int main(int argc, char **argv) {
    static const Workload list[] = {
        {"lzo", run_lzo},   {"opus", run_opus}, {"png", run_png},     {"ed25519", run_ed25519},
        {"tree", run_tree}, {"edit", run_edit}, {"sieve", run_sieve}, {"unions", run_unions},
    };
    return run_workloads(list, sizeof list / sizeof *list, argc, argv);
}
