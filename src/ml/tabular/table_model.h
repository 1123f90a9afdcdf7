/* A model of one column of a table from its other columns, and the file that holds it. */
#pragma once

#include "ml/regression/regressor.h"
#include "ml/tabular/attribute.h"

/* Starts zeroed. Free it whether or not what fills it succeeds. */
typedef struct {
    char *target;
    char *target_unit;    /* as the table wrote it, such as "ms"; predictions are in it too */
    double target_factor; /* what that unit multiplies by */
    size_t target_position;
    size_t column_count; /* of the table */
    bool has_header;
    ARRAY(Attribute) attributes; /* those that are used are the regressor's inputs, in order */
    Regressor *regressor;
} TableModel;

void table_model_free(TableModel *model);

/* The file is replaced only by a whole one. */
bool table_model_save(const TableModel *model, const char *path, Error *error);
bool table_model_load(TableModel *model, const char *path, Error *error);

size_t table_model_input_count(const TableModel *model);
const Attribute *table_model_input(const TableModel *model, size_t input);
