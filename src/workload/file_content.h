/* What a file holds, told from its first bytes, so that an output does not replace what took hours to make. */
#pragma once

#include "base/error.h"

typedef enum {
    CONTENT_NONE,  /* there is no regular file */
    CONTENT_OTHER, /* anything that is not listed below, such as a report */
    CONTENT_RECORDING,
    CONTENT_TRACE,
    CONTENT_STUDY,
    CONTENT_LESSON,
    CONTENT_TIMING_MODEL, /* from `learn` */
    CONTENT_TABLE_MODEL,  /* from `fit` */
} FileContent;

/* A file that is damaged further on, or has been compressed, counts as what it was. */
bool file_content(const char *path, FileContent *content, Error *error);
/* "recording", "ChampSim trace" and so on. */
const char *file_content_name(FileContent content);
