/* Binding the names in a space's expressions. */
#pragma once

#include "study/space/space.h"

typedef struct {
    Space *space;
    const Names *metrics;
    const Names *known; /* or NULL */
    bool reads_base;    /* a parameter of corecast's that the space does not set may be named */
    bool must_wait;     /* parsing met a derived parameter whose kind is not yet known */
} Binder;

Binder binder_of(Space *space);
/* As expression_parse. A text that is one name as a whole needs no quotes, whatever its letters. */
bool binder_parse(Binder *binder, const char *text, const Parameter *target, Expression *expression, Error *error);
/* Gives the parameter a column, if it has none. */
bool space_bind_parameter(Space *space, const Parameter *parameter, Reference *reference, Error *error);

/* NULL if it reads none. */
const char *first_metric(const Expression *expression);

/* Fills in the derivations, and each column's reach. */
bool space_order_formulas(Space *space, Error *error);
/* How many of the first axes settle the expression's value. */
size_t space_reach(const Space *space, const Expression *expression);
