/* Usage: product_rates ROWS DEPTH COLUMNS. Prints, as JSON, billions of multiplications for each second of processor
 * time: ours, OpenBLAS's and oneDNN's. The libraries are held to one thread through the environment. */
#include "base/math/random.h"
#include "base/memory.h"
#include "ml/kernels/kernels.h"
#include "simulation/learning/training/learning.h"

#include <cblas.h>
#include <dnnl.h>
#include <math.h>
#include <stdio.h>

enum { ROUNDS = 7, MULTIPLICATIONS_A_ROUND = 400000000 };

typedef struct {
    int rows, depth, columns;
    float *left, *right, *result;
    FixedProduct fixed;
} Operands;

static void ours(const Operands *s) {
    host_kernels()->multiply_fused(&(Product){plain_factor(s->left, s->depth), plain_factor(s->right, s->columns),
                                              s->result, s->columns, s->rows, s->depth, s->columns, .adds = false});
}

static void ours_fixed(const Operands *s) {
    host_fixed_kernels()->multiply_fixed(&s->fixed);
}

static void openblas(const Operands *s) {
    cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, s->rows, s->columns, s->depth, 1, s->left, s->depth,
                s->right, s->columns, 0, s->result, s->columns);
}

static void onednn(const Operands *s) {
    dnnl_sgemm('N', 'N', s->rows, s->columns, s->depth, 1, s->left, s->depth, s->right, s->columns, 0, s->result,
               s->columns);
}

static const struct {
    const char *name;
    void (*multiply)(const Operands *shape);
} KERNELS[] = {{"float", ours}, {"int16", ours_fixed}, {"openblas", openblas}, {"onednn", onednn}};

static float *random_floats(Random *random, size_t count) {
    float *values = allocate_aligned(count, sizeof *values);
    for (size_t i = 0; i < count; i++)
        values[i] = (float)random_unit(random);
    return values;
}

/* They take turns, and each has its best round, so that a busy host costs them alike. */
static void race(const Operands *shape, double *rates) {
    double each = (double)shape->rows * shape->depth * shape->columns;
    int repeats = (int)ceil(MULTIPLICATIONS_A_ROUND / each);
    for (size_t turn = 0; turn < ROUNDS * COUNT_OF(KERNELS); turn++) {
        size_t kernel = turn % COUNT_OF(KERNELS);
        double started = processor_seconds();
        for (int i = 0; i < repeats; i++)
            KERNELS[kernel].multiply(shape);
        rates[kernel] = fmax(rates[kernel], each * repeats / (processor_seconds() - started) / 1e9);
    }
}

int main(int argc, char **argv) {
    if (argc != 4)
        return 2;
    size_t rows = strtoul(argv[1], NULL, 10);
    size_t depth = strtoul(argv[2], NULL, 10);
    size_t columns = strtoul(argv[3], NULL, 10);
    Random random = {1};
    static Operands shape;
    shape = (Operands){rows,
                       depth,
                       columns,
                       random_floats(&random, rows * depth),
                       random_floats(&random, depth * columns),
                       random_floats(&random, rows * columns),
                       {(int16_t *)random_floats(&random, rows * depth),
                        (int16_t *)random_floats(&random, depth * columns), (int32_t *)random_floats(&random, columns),
                        (int16_t *)random_floats(&random, rows * columns), rows, depth, columns, 11, true}};
    double rates[COUNT_OF(KERNELS)] = {0};
    race(&shape, rates);
    printf("{\"vectors\": \"%s\"", host_fixed_kernels()->name);
    for (size_t i = 0; i < COUNT_OF(KERNELS); i++)
        printf(", \"%s\": %.2f", KERNELS[i].name, rates[i]);
    puts("}");
    return 0;
}
