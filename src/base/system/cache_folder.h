/* Where things that can be made again are kept. */
#pragma once

/* Makes $XDG_CACHE_HOME/corecast/NAME if it can, and gives the path, to be freed. NULL if the user has no home. */
char *cache_folder(const char *name);
