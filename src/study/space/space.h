/* A design space, as its YAML file describes it. Its designs are never listed. */
#pragma once

#include "base/metrics.h"
#include "base/names.h"
#include "study/space/axis.h"
#include "study/space/expressions/expression.h"

enum { SPACE_FILE_VERSION = 1, MOST_WORKLOADS = 1000, MOST_RULES = 1000 };

/* A parameter that the space sets or mentions. */
typedef struct {
    const Parameter *parameter;
    unsigned line;
    Axis axis;          /* empty where there is a formula */
    Expression formula; /* a derived parameter's, unless it is a constant */
    size_t reach;       /* how many of the first axes settle its value */
    bool may_be_auto;   /* it, or something that its formula reads */
} Column;

typedef struct {
    Expression expression;
    unsigned line;
    bool needs_metrics; /* that only evaluating gives */
    size_t reach;
} Constraint;

typedef struct {
    Expression expression;
    bool is_maximized;
} Objective;

typedef struct {
    char *path;  /* of a mix, its files joined by '+' */
    Names files; /* several for a mix */
    double weight;
} WeightedWorkload;

typedef ARRAY(WeightedWorkload) Workloads;

typedef enum { EVALUATOR_BUILT_IN, EVALUATOR_COMMAND, EVALUATOR_TABLE } EvaluatorKind;
typedef struct Rows Rows;
typedef struct Recipe Recipe;

/* One of an outside evaluator's metrics, from corecast's. */
typedef struct {
    char *metric;
    Expression expression;
} Conversion;

/* How corecast simulates the designs of an outside evaluator. The space's base is its core. */
typedef struct {
    bool is_present;
    Workloads workloads; /* none if they are the space's */
    uint64_t designs;    /* in the random sample that it simulates */
    ARRAY(Conversion) conversions;
} Screen;

/* How a design gets its metrics. */
typedef struct {
    EvaluatorKind kind;
    Workloads workloads;
    Recipe *recipe; /* how to run an outside simulator; or NULL */
    Screen screen;
    Expression validity; /* a design whose metrics break it has failed; it has no text if there is none */
    char *invalidity;    /* the reason that is given for such a failure */
} Evaluation;

/* What is sought. A question to a study may put another goal on the same designs. */
typedef struct {
    ARRAY(Constraint) constraints;
    ARRAY(Objective) objectives; /* at least one */
} Goal;

/* The members above `evaluation` say which designs there are. */
typedef struct {
    char *path;
    YamlNode root;
    Config base; /* gives the parameters that the space does not set */
    bool prunes;

    /* First the axes, then the derived parameters, then the screen's, then those that are only read from the base. */
    ARRAY(Column) columns;
    size_t axis_count;
    size_t set_count;          /* axes and derived parameters */
    size_t configured_count;   /* those and the screen's */
    ARRAY(size_t) derivations; /* the columns with formulas, each after those it reads */
    size_t clock_column;
    Rows *rows;          /* if a table is the evaluator, its rows, which are the only designs; else NULL */
    Constraint in_table; /* what a design breaks if the table has no row for it; it has only a text */

    Evaluation evaluation;
    Goal goal;
    Names metrics; /* that expressions may name */
    Names known;   /* those of them that need no evaluation: see design_known_metrics */
} Space;

/* The steps of setup_load_space. space_parse takes the axes and workloads, space_load_base the core that the file
 * names, and space_compile the expressions, given the built-in simulator's metrics. Free the space even if they fail.
 */
bool space_parse(Space *space, const char *path, const char *text, Error *error);
bool space_load_base(Space *space, Error *error);
bool space_compile(Space *space, const Metrics *simulated, Error *error);
void space_free(Space *space);

/* These may add columns, so no design may exist yet. Free the expression even if it fails. */
bool space_parse_expression(Space *space, const char *text, Expression *expression, Error *error);
bool space_add_constraint(Space *space, const char *text, Error *error);
bool space_add_objective(Space *space, const char *text, bool is_maximized, Error *error);

/* Puts these in place of the file's workloads. Each is PATH or PATH:WEIGHT. */
bool space_use_workloads(Space *space, const char *const *workloads, size_t count, Error *error);

/* The product of the axes' counts, exact up to 2^64; or a table's count of designs. */
long double space_size(const Space *space);
/* NULL if the space has no such column. */
Column *space_column(const Space *space, const Parameter *parameter);
/* The axis or derived parameter with the key, letter case aside; or NULL. */
Column *space_find(const Space *space, const char *key);
bool space_has_free_axis(const Space *space);

/* Whether corecast gives the metric without simulating. */
bool is_static_cost(const char *metric);
