#include "ml/ridge.h"

#include "base/math/gsl_errors.h"
#include "base/memory.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>
#include <math.h>
#include <stdbool.h>
#include <string.h>

struct Ridge {
    gsl_matrix *centred;
    gsl_matrix *factor; /* Cholesky's, of the penalised products */
    double *weights;    /* with a mean of 1 */
    double *leverages;
    bool is_factored;
};

/* GSL's own allocation would report a lack of memory to its handler. */
static gsl_matrix *matrix_of_zeros(size_t rows, size_t columns) {
    gsl_matrix *matrix = allocate(1, sizeof *matrix + rows * columns * sizeof(double));
    *matrix = (gsl_matrix){.size1 = rows, .size2 = columns, .tda = columns, .data = (double *)(matrix + 1)};
    return matrix;
}

static void centre(Ridge *ridge, const Points *points) {
    for (size_t d = 0; d < points->dimensions; d++) {
        double mean = 0;
        for (size_t i = 0; i < points->count; i++)
            mean += ridge->weights[i] * point_at(points, i)[d] / (double)points->count;
        for (size_t i = 0; i < points->count; i++)
            gsl_matrix_set(ridge->centred, i, d, point_at(points, i)[d] - mean);
    }
}

static bool factor(Ridge *ridge, const double *penalties) {
    for (size_t d = 0; d < ridge->factor->size1; d++)
        gsl_matrix_set(ridge->factor, d, d, penalties[d]);
    for (size_t i = 0; i < ridge->centred->size1; i++) {
        gsl_vector_view row = gsl_matrix_row(ridge->centred, i);
        gsl_blas_dsyr(CblasLower, ridge->weights[i], &row.vector, ridge->factor);
    }
    suspend_gsl_handler();
    int status = gsl_linalg_cholesky_decomp1(ridge->factor);
    resume_gsl_handler();
    return status == GSL_SUCCESS;
}

static void find_leverages(Ridge *ridge) {
    size_t dimensions = ridge->centred->size2;
    gsl_vector row = {.size = dimensions, .stride = 1, .data = allocate(dimensions, sizeof(double))};
    for (size_t i = 0; i < ridge->centred->size1; i++) {
        double square = 0;
        if (ridge->is_factored) {
            gsl_matrix_get_row(&row, ridge->centred, i);
            gsl_blas_dtrsv(CblasLower, CblasNoTrans, CblasNonUnit, ridge->factor, &row);
            gsl_blas_ddot(&row, &row, &square);
        }
        ridge->leverages[i] = ridge->weights[i] * (1 / (double)ridge->centred->size1 + square);
    }
    free(row.data);
}

Ridge *ridge_new(const Points *points, const double *penalties) {
    Ridge *ridge = allocate(1, sizeof *ridge);
    *ridge = (Ridge){
        .centred = matrix_of_zeros(points->count, points->dimensions),
        .factor = matrix_of_zeros(points->dimensions, points->dimensions),
        .weights = allocate(points->count, sizeof(double)),
        .leverages = allocate(points->count, sizeof(double)),
    };
    double mean_weight = total_weight(points) / (double)points->count;
    for (size_t i = 0; i < points->count; i++)
        ridge->weights[i] = points->weights[i] / mean_weight;
    centre(ridge, points);
    ridge->is_factored = points->dimensions && factor(ridge, penalties);
    find_leverages(ridge);
    return ridge;
}

void ridge_free(Ridge *ridge) {
    if (!ridge)
        return;
    free(ridge->centred);
    free(ridge->factor);
    free(ridge->weights);
    free(ridge->leverages);
    free(ridge);
}

void ridge_fit(const Ridge *ridge, const double *targets, double *slopes, double *held_out_misses) {
    size_t count = ridge->centred->size1;
    double mean = 0;
    for (size_t i = 0; i < count; i++)
        mean += ridge->weights[i] * targets[i] / (double)count;
    if (ridge->is_factored) {
        gsl_vector_view solution = gsl_vector_view_array(slopes, ridge->centred->size2);
        gsl_vector_view work = gsl_vector_view_array(held_out_misses, count);
        for (size_t i = 0; i < count; i++)
            held_out_misses[i] = ridge->weights[i] * (targets[i] - mean);
        gsl_blas_dgemv(CblasTrans, 1, ridge->centred, &work.vector, 0, &solution.vector);
        gsl_linalg_cholesky_svx(ridge->factor, &solution.vector);
        gsl_blas_dgemv(CblasNoTrans, 1, ridge->centred, &solution.vector, 0, &work.vector);
    } else {
        memset(slopes, 0, ridge->centred->size2 * sizeof *slopes);
        memset(held_out_misses, 0, count * sizeof *held_out_misses);
    }
    for (size_t i = 0; i < count; i++)
        held_out_misses[i] = (targets[i] - mean - held_out_misses[i]) / fmax(1 - ridge->leverages[i], 1e-9);
}
