#include "study/space/mix_text.h"

#include <stdbool.h>
#include <string.h>
#include <sys/stat.h>

static bool is_file(const char *name, int length, const char *folder) {
    bool is_relative = folder && *name != '/';
    char *path = format_text("%s%s%.*s", is_relative ? folder : "", is_relative ? "/" : "", length, name);
    struct stat status;
    bool is_there = stat(path, &status) == 0 && !S_ISDIR(status.st_mode);
    free(path);
    return is_there;
}

/* Of the longest start of the text that names a file, or else of all of it. */
static size_t first_length(const char *text, const char *folder) {
    for (size_t length = strlen(text); length > 0; length--)
        if ((!text[length] || (text[length] == '+' && text[length + 1])) && is_file(text, (int)length, folder))
            return length;
    return strlen(text);
}

void split_mix(const char *text, const char *folder, Names *files) {
    for (;; text++) {
        size_t length = first_length(text, folder);
        *ARRAY_ADD(*files) = format_text("%.*s", (int)length, text);
        text += length;
        if (!*text)
            return;
    }
}

char *join_mix(const Names *files) {
    char *text = copy_text(files->items[0]);
    for (size_t i = 1; i < files->count; i++) {
        char *longer = format_text("%s+%s", text, files->items[i]);
        free(text);
        text = longer;
    }
    return text;
}
