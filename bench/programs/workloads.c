/* Sixteen short workloads: ten drive real libraries, six stress one part of a core. */
#include "common.h"

#include <bzlib.h>
#include <fftw3.h>
#include <gmp.h>
#include <gsl/gsl_linalg.h>
#include <jpeglib.h>
#include <lua5.4/lauxlib.h>
#include <lua5.4/lualib.h>
#include <lzma.h>
#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>
#include <sqlite3.h>
#include <zlib.h>

static uint64_t run_deflate(void) {
    enum { SIZE = 48 << 10 };
    char *text = make_text(SIZE), *packed = malloc(SIZE);
    uLongf packed_size = SIZE, size = SIZE;
    compress2((Bytef *)packed, &packed_size, (Bytef *)text, SIZE, 6);
    uncompress((Bytef *)text, &size, (Bytef *)packed, packed_size);
    free(text), free(packed);
    return packed_size + size;
}

static uint64_t run_bzip2(void) {
    enum { SIZE = 14 << 10 };
    char *text = make_text(SIZE), *packed = malloc(SIZE);
    unsigned packed_size = SIZE;
    BZ2_bzBuffToBuffCompress(packed, &packed_size, text, SIZE, 1, 0, 0);
    free(text), free(packed);
    return packed_size;
}

static uint64_t run_lzma(void) {
    enum { SIZE = 20 << 10 };
    char *text = make_text(SIZE);
    uint8_t *packed = malloc(SIZE);
    size_t packed_size = 0;
    if (lzma_easy_buffer_encode(1, LZMA_CHECK_CRC32, NULL, (uint8_t *)text, SIZE, packed, &packed_size, SIZE) !=
        LZMA_OK)
        abort();
    free(text), free(packed);
    return packed_size;
}

static uint64_t run_sqlite(void) {
    sqlite3 *db;
    sqlite3_stmt *query;
    sqlite3_open(":memory:", &db);
    sqlite3_exec(db,
                 "create table t(id integer primary key, k int, s text); create index by_k on t(k);"
                 "with recursive n(i) as (select 1 union all select i+1 from n where i<350)"
                 "insert into t select i, i*7919%101, printf('row %d', i*i) from n",
                 NULL, NULL, NULL);
    sqlite3_prepare_v2(db, "select count(distinct b.s) from t a join t b on a.k=b.k", -1, &query, NULL);
    sqlite3_step(query);
    uint64_t count = sqlite3_column_int64(query, 0);
    sqlite3_finalize(query), sqlite3_close(db);
    return count;
}

static uint64_t run_lua(void) {
    lua_State *lua = luaL_newstate();
    luaL_openlibs(lua);
    if (luaL_dostring(lua, "local function tree(d) if d==0 then return {} end return {tree(d-1),tree(d-1)} end "
                           "local function size(t) return t[1] and 1+size(t[1])+size(t[2]) or 1 end "
                           "local n,s=0,{} for i=1,3 do n=n+size(tree(8)) end "
                           "for i=1,700 do s[i]=tostring(i*7919%1009) end table.sort(s) "
                           "return n+#table.concat(s)"))
        abort();
    uint64_t result = lua_tointeger(lua, -1);
    lua_close(lua);
    return result;
}

static uint64_t run_regex(void) {
    enum { SIZE = 20 << 10 };
    char *text = make_text(SIZE);
    int error;
    PCRE2_SIZE at = 0;
    pcre2_code *code = pcre2_compile((PCRE2_SPTR) "\\b(\\w*[aeiou]{2}\\w*) (\\w+(?:s|th|ed))\\b", PCRE2_ZERO_TERMINATED,
                                     0, &error, &at, NULL);
    pcre2_match_data *match = pcre2_match_data_create_from_pattern(code, NULL);
    uint64_t matches = 0;
    for (at = 0; pcre2_match(code, (PCRE2_SPTR)text, SIZE, at, 0, match, NULL) > 0; matches++)
        at = pcre2_get_ovector_pointer(match)[1];
    pcre2_match_data_free(match), pcre2_code_free(code), free(text);
    return matches;
}

static uint64_t run_bignum(void) {
    mpz_t n;
    mpz_init(n);
    mpz_fac_ui(n, 9000 + rng() % 16);
    mpz_sqrt(n, n);
    char *digits = mpz_get_str(NULL, 10, n);
    uint64_t length = strlen(digits);
    free(digits), mpz_clear(n);
    return length;
}

static uint64_t run_fft(void) {
    enum { N = 16384 };
    fftw_complex *data = fftw_alloc_complex(N);
    fftw_plan plan = fftw_plan_dft_1d(N, data, data, FFTW_FORWARD, FFTW_ESTIMATE);
    for (int i = 0; i < N; i++)
        data[i][0] = rng_unit() * 1e-9, data[i][1] = 0;
    for (int pass = 0; pass < 6; pass++)
        fftw_execute(plan);
    uint64_t result = (uint64_t)fabs(data[0][0]);
    fftw_destroy_plan(plan), fftw_free(data);
    return result;
}

static uint64_t run_svd(void) {
    enum { N = 46 };
    gsl_matrix *a = gsl_matrix_alloc(N, N), *v = gsl_matrix_alloc(N, N);
    gsl_vector *s = gsl_vector_alloc(N), *work = gsl_vector_alloc(N);
    for (int i = 0; i < N * N; i++)
        a->data[i] = rng_unit();
    gsl_linalg_SV_decomp(a, v, s, work);
    uint64_t result = (uint64_t)(1000 * s->data[0]);
    gsl_matrix_free(a), gsl_matrix_free(v), gsl_vector_free(s), gsl_vector_free(work);
    return result;
}

static uint64_t run_jpeg(void) {
    enum { SIDE = 320 };
    struct jpeg_compress_struct jpeg;
    struct jpeg_error_mgr errors;
    unsigned char row[3 * SIDE], *rows[] = {row}, *packed = NULL;
    unsigned long packed_size = 0;
    jpeg.err = jpeg_std_error(&errors);
    jpeg_create_compress(&jpeg);
    jpeg_mem_dest(&jpeg, &packed, &packed_size);
    jpeg.image_width = jpeg.image_height = SIDE, jpeg.input_components = 3, jpeg.in_color_space = JCS_RGB;
    jpeg_set_defaults(&jpeg);
    jpeg.optimize_coding = TRUE;
    jpeg_start_compress(&jpeg, TRUE);
    for (int y = 0; y < SIDE; y++) {
        for (int x = 0; x < 3 * SIDE; x += 8) {
            uint64_t pixels = (rng() & 0x3f3f3f3f3f3f3f3fULL) + 0x0101010101010101ULL * (x * y >> 7 & 127);
            memcpy(row + x, &pixels, 8);
        }
        jpeg_write_scanlines(&jpeg, rows, 1);
    }
    jpeg_finish_compress(&jpeg), jpeg_destroy_compress(&jpeg), free(packed);
    return packed_size;
}

/* Memory latency: one dependent load after another through 4 MiB. */
static uint64_t run_chase(void) {
    enum { NODES = 1 << 16 };
    struct {
        uint64_t next, padding[7];
    } *node = malloc(NODES * sizeof *node);
    for (uint64_t i = 0; i < NODES; i++)
        node[i].next = i;
    for (uint64_t i = NODES - 1; i > 0; i--) {
        uint64_t j = rng() % i, next = node[i].next;
        node[i].next = node[j].next, node[j].next = next;
    }
    uint64_t at = 0, sum = 0;
    for (int step = 0; step < 100000; step++)
        sum += at = node[at].next;
    free(node);
    return sum;
}

/* Memory bandwidth: three streams of 1.5 MiB. */
static uint64_t run_triad(void) {
    enum { N = 3 << 16 };
    double *a = malloc(3 * N * sizeof *a), *b = a + N, *c = b + N;
    for (int i = 0; i < N; i++)
        b[i] = i, c[i] = 2;
    for (int pass = 0; pass < 3; pass++) {
        for (int i = 0; i < N; i++)
            a[i] = b[i] + 3 * c[i];
        double *oldest = c;
        c = b, b = a, a = oldest;
    }
    uint64_t result = (uint64_t)b[N / 2];
    free(a < b ? (a < c ? a : c) : (b < c ? b : c));
    return result;
}

/* Floating-point latency: an in-place five-point relaxation. */
static uint64_t run_stencil(void) {
    enum { N = 200 };
    double(*grid)[N] = malloc(N * sizeof *grid);
    for (int y = 0; y < N; y++)
        for (int x = 0; x < N; x++)
            grid[y][x] = rng_unit();
    for (int pass = 0; pass < 8; pass++)
        for (int y = 1; y < N - 1; y++)
            for (int x = 1; x < N - 1; x++)
                grid[y][x] = 0.25 * (grid[y - 1][x] + grid[y + 1][x] + grid[y][x + 1] + grid[y][x - 1]);
    uint64_t result = (uint64_t)(1e6 * grid[N / 2][N / 2]);
    free(grid);
    return result;
}

/* Misses that overlap, behind hard branches: breadth-first search of a random graph. */
static uint64_t run_bfs(void) {
    enum { NODES = 1 << 15, DEGREE = 8 };
    uint32_t *edge = malloc(NODES * DEGREE * sizeof *edge), *queue = malloc(NODES * sizeof *queue);
    uint64_t *depth = calloc(NODES, sizeof *depth), sum = 0;
    for (int e = 0; e < NODES * DEGREE; e++)
        edge[e] = rng() % NODES;
    queue[0] = 0, depth[0] = 1;
    for (int head = 0, tail = 1; head < tail; head++)
        for (int e = 0; e < DEGREE; e++) {
            uint32_t from = queue[head], to = edge[from * DEGREE + e];
            if (!depth[to])
                sum += depth[to] = depth[from] + 1, queue[tail++] = to;
        }
    free(edge), free(queue), free(depth);
    return sum;
}

static int by_value(const void *a, const void *b) {
    return (*(const uint32_t *)a > *(const uint32_t *)b) - (*(const uint32_t *)a < *(const uint32_t *)b);
}

/* Branch prediction: the C library's sort on random keys. */
static uint64_t run_sort(void) {
    enum { N = 12000 };
    uint32_t *key = malloc(N * sizeof *key);
    for (int i = 0; i < N; i++)
        key[i] = (uint32_t)rng();
    qsort(key, N, sizeof *key, by_value);
    uint64_t median = key[N / 2];
    free(key);
    return median;
}

/* Issue width: a dense matrix product. */
static uint64_t run_matmul(void) {
    enum { N = 112 };
    double(*a)[N] = calloc(3 * N, sizeof *a), (*b)[N] = a + N, (*c)[N] = b + N;
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++)
            a[i][j] = rng_unit(), b[i][j] = rng_unit();
    for (int i = 0; i < N; i++)
        for (int k = 0; k < N; k++)
            for (int j = 0; j < N; j++)
                c[i][j] += a[i][k] * b[k][j];
    uint64_t result = (uint64_t)(1000 * c[N / 2][N / 2]);
    free(a);
    return result;
}

int main(int argc, char **argv) {
    static const Workload list[] = {
        {"deflate", run_deflate}, {"bzip2", run_bzip2}, {"lzma", run_lzma},     {"sqlite", run_sqlite},
        {"lua", run_lua},         {"regex", run_regex}, {"bignum", run_bignum}, {"fft", run_fft},
        {"svd", run_svd},         {"jpeg", run_jpeg},   {"chase", run_chase},   {"triad", run_triad},
        {"stencil", run_stencil}, {"bfs", run_bfs},     {"sort", run_sort},     {"matmul", run_matmul},
    };
    return run_workloads(list, sizeof list / sizeof *list, argc, argv);
}
