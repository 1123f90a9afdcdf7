/* The form of a model's file and of a lesson's: a line with its kind and version, then two zstd frames with checksums.
 * The first is a JSON object, and the second is arrays of little-endian numbers. */
#pragma once

#include "base/error.h"
#include "design/config.h"

#include <jansson.h>

typedef struct {
    json_t *header;
    uint8_t *body;
    size_t body_size;
    uint64_t fingerprint;
} Container;

typedef struct {
    const char *kind; /* "model" or "lesson" */
    unsigned version;
} ContainerFormat;

bool container_is(const char *path, ContainerFormat format);
bool container_write(const char *path, ContainerFormat format, const json_t *header, const void *body, size_t size,
                     Error *error);
/* Errors name the file. Free it only on success. */
bool container_read(const char *path, ContainerFormat format, Container *container, Error *error);
bool container_parse(const char *name, const uint8_t *bytes, size_t size, ContainerFormat format, Container *container,
                     Error *error);
void container_free(Container *container);

/* Every parameter of a resolved design, so that a file does not change with the defaults. A user's plugin or table is
 * kept by name, but read back as the default: opening a file never runs code. */
json_t *core_to_json(const Config *resolved);
bool core_from_json(json_t *object, Config *resolved, Error *error);
