/* The words that mark a row as a summary of others. */
#pragma once

typedef enum {
    LABEL_NONE,
    LABEL_TOTAL,   /* Total, Subtotal, "gcc Total": a sum, or in a pivot table whatever its cells are */
    LABEL_SUM,     /* Sum, and pandas' All */
    LABEL_MEAN,    /* arithmetic, geometric or harmonic */
    LABEL_EXTREME, /* Min and Max, which are also common names of designs */
    LABEL_MEDIAN,
    LABEL_OTHER, /* Count, StdDev and the like */
} SummaryLabel;

/* By the first or last word of a cell. */
SummaryLabel summary_label(const char *text);
