#include "base/system/private_folder.h"

#include "base/memory.h"

const char *temporary_root(void) {
    const char *root = getenv("TMPDIR");
    return root && *root == '/' ? root : "/tmp";
}

char *make_private_folder(const char *parent) {
    char *folder = format_text("%s/corecast-XXXXXX", parent);
    if (mkdtemp(folder))
        return folder;
    free(folder);
    return NULL;
}
