/* A space's `evaluator: command`. Its texts with placeholders are kept as written, in the space's tree. */
#pragma once

#include "study/readers/reading.h"
#include "study/space/space.h"

typedef struct {
    Names words;
    const char *folder; /* to run in; NULL for the space's */
    unsigned line;
} RecipeStep;

typedef ARRAY(RecipeStep) Steps;

/* A metric, or a parameter to be recovered from a past run. */
typedef struct {
    const char *name;
    const YamlNode *node;
    const char *file; /* NULL where there is a formula */
    Reading reading;
    Expression formula;
} Measure;

typedef ARRAY(Measure) Measures;

struct Recipe {
    Steps build;         /* once a design */
    Steps steps;         /* then once a workload */
    YamlItems templates; /* both are keys with one value each */
    YamlItems environment;
    Measures metrics;
    Measures recoveries;
    double timeout; /* of a step, in seconds; 0 for none */
    uint64_t retries;
    uint64_t give_up_after;
    bool keeps_only_failed;
};

/* The steps of loading: after the parameters, and after the formulas. space_free frees the recipe. */
bool space_read_recipe(Space *space, const YamlNode *evaluator, Error *error);
bool space_compile_recipe(Space *space, Error *error);
void recipe_free(Recipe *recipe);

/* Adds the names of an outcome's metrics: the recipe's, and with several workloads each one's own as well. */
void recipe_list_metrics(const Space *space, Names *names);

/* The parts of that, in recipe_measures.c. */
bool read_measures(const Space *space, const YamlNode *section, Measures *measures, Error *error);
void measures_free(Measures *measures);
