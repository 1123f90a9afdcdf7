/* The named values in a simulator's output. Each format is one file of this folder. */
#pragma once

#include "base/error.h"
#include "base/memory.h"

typedef struct {
    char *name;
    char *text;
} Statistic;

typedef ARRAY(Statistic) Statistics;

/* Takes both over. */
void statistics_add(Statistics *statistics, char *name, char *text);
void statistics_free(Statistics *statistics);

/* One of the results that a file holds in turn: a dump of gem5's, a run of ChampSim's, a JSON document, a match. */
typedef struct {
    char *text;
    size_t offset; /* in the file */
} Dump;

typedef ARRAY(Dump) Dumps;

/* Adds the part of the file from `start` to `end`. */
void dumps_add(Dumps *dumps, const char *file, const char *start, const char *end);
/* Adds a dump for each place where the mark stands, which lasts until the next. */
void dumps_add_marked(Dumps *dumps, const char *file, const char *mark);
void dumps_free(Dumps *dumps);

/* Each format splits a file into dumps, and reads one of those. Errors do not name the file. Free the results even
 * then. */
bool split_gem5(const char *file, Dumps *dumps, Error *error);
bool read_gem5(const char *dump, size_t number, Statistics *statistics, Error *error);
/* Its JSON or its log, under the same names. */
bool split_champsim(const char *file, Dumps *dumps, Error *error);
bool read_champsim(const char *dump, size_t number, Statistics *statistics, Error *error);
/* A name is the keys and indexes that lead to a value, joined by dots. */
bool split_json(const char *file, Dumps *dumps, Error *error);
bool read_json(const char *dump, size_t number, Statistics *statistics, Error *error);
/* Such a name, from a path such as $.cores[0]["miss rate"]. To be freed. */
char *json_path_name(const char *path);

/* Perl's kind, in which ^ and $ match at each line. Any thread may use one. */
typedef struct Regex Regex;
Regex *regex_compile(const char *pattern, Error *error);
void regex_free(Regex *regex);
/* Each match gives its first group, or the whole match if there is none. */
bool regex_find_all(const Regex *regex, const char *file, Dumps *matches, Error *error);
