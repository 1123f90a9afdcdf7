/* New folders that only the user can enter. */
#pragma once

/* $TMPDIR if that is an absolute path, else /tmp. */
const char *temporary_root(void);
/* Gives the path, to be freed; or NULL, with errno set. */
char *make_private_folder(const char *parent);
