/* The values that one parameter takes in a space: a list, or evenly spaced numbers, which are never written out. */
#pragma once

#include "base/names.h"
#include "base/text/yaml_tree.h"
#include "study/space/expressions/value.h"

typedef struct {
    uint64_t count;
    Value *listed; /* NULL for evenly spaced numbers */
    Value first;
    double step;
    double scale;   /* evenly spaced numbers are rounded to one part in this */
    bool is_sorted; /* the list is, by values_compare */
} Axis;

/* Whether the node is a mapping such as {from: 64, to: 256, step: 32}. */
bool is_range(const YamlNode *node);

/* Reads one value, a list of values and ranges, or a range. Errors name the file and line. Free the axis even then. */
bool axis_read(Axis *axis, const Parameter *parameter, const YamlNode *node, const char *file, Error *error);
/* Adds the texts of the values that the node names, a range's two ends among them. */
void axis_list_texts(const YamlNode *node, Names *texts);
/* The values in order, none twice. Free the axis even if this fails. */
bool axis_of_texts(Axis *axis, const Parameter *parameter, const Names *texts, Error *error);
/* Takes the value's word over. */
Axis axis_of_one(Value value);
void axis_free(Axis *axis);

Value axis_value(const Axis *axis, uint64_t index);
/* False if the axis does not have the value. */
bool axis_find(const Axis *axis, Value value, uint64_t *index);
