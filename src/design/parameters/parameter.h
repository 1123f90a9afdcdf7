/* The table of parameters: each one's key, unit, range, default and help stand once, in a parameters_*.c file. */
#pragma once

#include "base/numbers.h"
#include "base/text/units.h"

typedef enum {
    PARAMETER_NUMBER,    /* a whole number of its unit */
    PARAMETER_DELAY,     /* cycles, or a time such as 80ns that becomes cycles at the design's clock */
    PARAMETER_SWITCH,    /* 0 or 1 */
    PARAMETER_CHOICE,    /* the position of a word in `choices` */
    PARAMETER_COMPONENT, /* a word in `choices`, or the path of a user's file */
} ParameterKind;

/* Every value but a component's name. */
typedef int64_t Setting;
typedef char ComponentName[512];

/* Allowed where the default is "auto", and for a derivable delay: the value follows from others. */
#define SETTING_AUTO ((Setting)-1)
/* Marks a delay whose other bits are picoseconds. */
#define SETTING_IS_TIME ((Setting)1 << 62)

/* The choices of technology.auto_latencies. */
typedef enum { AUTO_NONE, AUTO_CACHES, AUTO_ALL } AutoLatencies;

typedef struct {
    const char *key;
    size_t offset; /* in Config */
    ParameterKind kind;
    Unit unit;
    Setting least;
    Setting most;
    const char *choices; /* separated by spaces */
    const char *default_text;
    const char *help;
    AutoLatencies auto_with; /* of a delay that may follow from the technology: the first choice that makes it do so */
    bool takes_delay_table;  /* of a component whose file is a table of delays, rather than C */
    uint64_t relieves;       /* a CauseSet: by falling if it is a delay, else by rising or by the right choice */
} Parameter;

typedef struct {
    const char *title;
    const Parameter *parameters;
    size_t count;
} ParameterGroup;

/* These take the help, and then any further fields, such as `.relieves = PATH(ROB)`. */
#define PATH(cause) CAUSE_BIT(CAUSE_##cause)
#define NUMBER(key, field, unit, least, most, default_text, ...) \
    { key, offsetof(Config, field), PARAMETER_NUMBER, unit, least, most, NULL, default_text, .help = __VA_ARGS__ }
#define COUNT(key, field, least, most, default_text, ...) \
    NUMBER(key, field, UNIT_ENTRIES, least, most, default_text, __VA_ARGS__)
#define DELAY(key, field, least, most, default_text, ...) \
    { key, offsetof(Config, field), PARAMETER_DELAY, UNIT_CYCLES, least, most, NULL, default_text, .help = __VA_ARGS__ }
#define DERIVABLE(key, field, least, most, default_text, with, ...) \
    DELAY(key, field, least, most, default_text, __VA_ARGS__, .auto_with = (with))
#define DELAY_TABLE(key, field, help)                                                              \
    {                                                                                              \
        key, offsetof(Config, field), PARAMETER_COMPONENT, UNIT_COUNT, 0, 0, "none", "none", help, \
            .takes_delay_table = true                                                              \
    }
#define SWITCH(key, field, default_text, ...)                                                         \
    {                                                                                                 \
        key, offsetof(Config, field), PARAMETER_SWITCH, UNIT_COUNT, 0, 1, "false true", default_text, \
            .help = __VA_ARGS__                                                                       \
    }
#define CHOICE(key, field, choices, default_text, ...) \
    { key, offsetof(Config, field), PARAMETER_CHOICE, UNIT_COUNT, 0, 0, choices, default_text, .help = __VA_ARGS__ }
#define COMPONENT(key, field, choices, default_text, ...) \
    { key, offsetof(Config, field), PARAMETER_COMPONENT, UNIT_COUNT, 0, 0, choices, default_text, .help = __VA_ARGS__ }

extern const ParameterGroup CORE_PARAMETERS, PIPELINE_PARAMETERS, UNIT_PARAMETERS, BRANCH_PARAMETERS, CACHE_PARAMETERS,
    TLB_PARAMETERS, MEMORY_PARAMETERS, TECHNOLOGY_PARAMETERS, CHIP_PARAMETERS;

/* Ends in NULL. */
extern const ParameterGroup *const PARAMETER_GROUPS[];

/* All parameters in the table's order: NULL past the last. */
const Parameter *parameter_at(size_t index);
/* Ignores letter case. For an unknown key, the error names the nearest real one. */
const Parameter *parameter_find(const char *key, Error *error);
