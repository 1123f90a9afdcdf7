#pragma once

/* Of a model of AUTO_MODEL: its part of GP_MODEL, or NULL; and its shares in words, to be freed. */
const void *auto_gp(const void *model);
char *auto_describe(const void *model);
