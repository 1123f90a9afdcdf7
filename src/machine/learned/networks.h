/* The networks on offer: the compact default, and those that the SimNet paper compares. */
#pragma once

#include "machine/learned/features/features.h"

typedef struct {
    size_t width; /* channels of the first layer; the others follow from it */
    size_t depth; /* layers or blocks */
    size_t slots; /* rows of the input */
} NetSizes;

typedef struct {
    const char *name;
    const FeatureSet *features;
    NetSizes sizes;
    size_t halvings;                                         /* of the rows, for each step of depth */
    size_t (*build)(Net *net, size_t input, NetSizes sizes); /* gives the layer before the output */
} Network;

/* Ends in a zeroed one. The first is the default. */
extern const Network NETWORKS[];

const Network *network_find(const char *name, Error *error);
/* Adds the layers, but no parameters. Errors name the option at fault. */
bool network_build(const Network *network, NetSizes sizes, Net *net, Error *error);
