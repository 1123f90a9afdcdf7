/* A study's views as one HTML file that works offline. */
#pragma once

#include "base/error.h"
#include "base/names.h"

/* The `metrics` are predicted too. Where no model can be fitted, it warns and leaves those views out. */
bool report_write(const char *study, const Names *metrics, size_t threads, const char *path, Error *error);
