/* The check that every output file passes before its command starts work. */
#pragma once

#include "app/options/command.h"

/* Fails if writing `content` to the path would replace one of the command's inputs, or a recording, trace, study,
 * lesson or model of another kind, or if nothing can be written there. read_arguments does this for each option that
 * has `writes`, so only a command that makes up its files' names calls it. */
bool check_output(const char *path, FileContent content, const Arguments *arguments, Error *error);
