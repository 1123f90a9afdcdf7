/* What a model says of a table's columns: which matter, which interact, and one's curve. */
#pragma once

#include "ml/tabular/table_rows.h"

typedef struct {
    const char *name;
    const char *other; /* for a pair */
    double alone;      /* for one column */
    double total;
} ColumnEffect;

typedef ARRAY(ColumnEffect) ColumnEffects;

typedef struct {
    double value;
    double mean;
} CurvePoint;

/* Starts zeroed. */
typedef struct {
    ColumnEffects columns; /* largest first */
    ColumnEffects pairs;   /* those that are not negligible */
    const Attribute *curved;
    ARRAY(CurvePoint) curve;
} TableInsight;

/* Both range over the given rows. */
void table_insight_find_effects(TableInsight *insight, const TableModel *model, const TableRows *rows,
                                const FitOptions *options);
bool table_insight_find_curve(TableInsight *insight, const TableModel *model, const TableRows *rows, const char *column,
                              const FitOptions *options, Error *error);
void table_insight_free(TableInsight *insight);
