/* What the tests of recordings and traces share. */
#pragma once

#include "base/bytes.h"
#include "workload/workload.h"

typedef ARRAY(Uop) UopArray;

/* A path in a folder of this test program's own, which goes when the program ends. Good until the fourth next call. */
const char *scratch_path(const char *name);
/* Of a file under tests/. The caller frees it. */
char *test_file_path(const char *name);

void write_whole_file(const char *path, const void *data, size_t size);
Bytes read_whole_file(const char *path);

/* Fails the test if the workload does not open. */
Workload *open_workload(const char *path);
UopArray read_all_uops(const Workload *workload, uint32_t thread);
/* Whether opening and reading it all both succeed. */
bool is_sound_workload(const char *path, Error *error);
