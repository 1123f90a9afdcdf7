#include "ml/ridge.h"

#include "base/memory.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>
#include <math.h>

struct Ridge {
    gsl_matrix *centred;
    gsl_matrix *factor; /* Cholesky's, of the penalised products */
    double *weights;    /* with a mean of 1 */
    double *leverages;
};

static void centre(Ridge *ridge, const Points *points) {
    for (size_t d = 0; d < points->dimensions; d++) {
        double mean = 0;
        for (size_t i = 0; i < points->count; i++)
            mean += ridge->weights[i] * point_at(points, i)[d] / (double)points->count;
        for (size_t i = 0; i < points->count; i++)
            gsl_matrix_set(ridge->centred, i, d, point_at(points, i)[d] - mean);
    }
}

static void factor(Ridge *ridge, const double *penalties) {
    for (size_t d = 0; d < ridge->factor->size1; d++)
        gsl_matrix_set(ridge->factor, d, d, penalties[d]);
    for (size_t i = 0; i < ridge->centred->size1; i++) {
        gsl_vector_view row = gsl_matrix_row(ridge->centred, i);
        gsl_blas_dsyr(CblasLower, ridge->weights[i], &row.vector, ridge->factor);
    }
    gsl_linalg_cholesky_decomp1(ridge->factor);
}

static void find_leverages(Ridge *ridge) {
    gsl_vector *row = gsl_vector_alloc(ridge->centred->size2);
    for (size_t i = 0; i < ridge->centred->size1; i++) {
        double square;
        gsl_matrix_get_row(row, ridge->centred, i);
        gsl_blas_dtrsv(CblasLower, CblasNoTrans, CblasNonUnit, ridge->factor, row);
        gsl_blas_ddot(row, row, &square);
        ridge->leverages[i] = ridge->weights[i] * (1 / (double)ridge->centred->size1 + square);
    }
    gsl_vector_free(row);
}

Ridge *ridge_new(const Points *points, const double *penalties) {
    Ridge *ridge = allocate(1, sizeof *ridge);
    *ridge = (Ridge){
        .centred = gsl_matrix_alloc(points->count, points->dimensions),
        .factor = gsl_matrix_calloc(points->dimensions, points->dimensions),
        .weights = allocate(points->count, sizeof(double)),
        .leverages = allocate(points->count, sizeof(double)),
    };
    double mean_weight = total_weight(points) / (double)points->count;
    for (size_t i = 0; i < points->count; i++)
        ridge->weights[i] = points->weights[i] / mean_weight;
    centre(ridge, points);
    factor(ridge, penalties);
    find_leverages(ridge);
    return ridge;
}

void ridge_free(Ridge *ridge) {
    if (!ridge)
        return;
    gsl_matrix_free(ridge->centred);
    gsl_matrix_free(ridge->factor);
    free(ridge->weights);
    free(ridge->leverages);
    free(ridge);
}

void ridge_fit(const Ridge *ridge, const double *targets, double *slopes, double *held_out_misses) {
    size_t count = ridge->centred->size1;
    gsl_vector_view solution = gsl_vector_view_array(slopes, ridge->centred->size2);
    gsl_vector_view work = gsl_vector_view_array(held_out_misses, count);
    double mean = 0;
    for (size_t i = 0; i < count; i++)
        mean += ridge->weights[i] * targets[i] / (double)count;
    for (size_t i = 0; i < count; i++)
        held_out_misses[i] = ridge->weights[i] * (targets[i] - mean);
    gsl_blas_dgemv(CblasTrans, 1, ridge->centred, &work.vector, 0, &solution.vector);
    gsl_linalg_cholesky_svx(ridge->factor, &solution.vector);
    gsl_blas_dgemv(CblasNoTrans, 1, ridge->centred, &solution.vector, 0, &work.vector);
    for (size_t i = 0; i < count; i++)
        held_out_misses[i] = (targets[i] - mean - held_out_misses[i]) / fmax(1 - ridge->leverages[i], 1e-9);
}
