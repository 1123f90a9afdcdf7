#include "design/core_writer.h"

#include "base/system/folder.h"
#include "design/core_file.h"

static void write_path(const char *path, FILE *stream) {
    char *absolute = absolute_path(path);
    fputc('"', stream);
    for (const char *at = absolute; *at; at++) {
        if (*at == '"' || *at == '\\' || (unsigned char)*at < ' ')
            fprintf(stream, "\\x%02x", *at);
        else
            fputc(*at, stream);
    }
    fputc('"', stream);
    free(absolute);
}

void config_write(const Config *config, FILE *stream) {
    fprintf(stream, "version: %d\n", CORE_FILE_VERSION);
    for (const ParameterGroup *const *group = PARAMETER_GROUPS; *group; group++) {
        fprintf(stream, "\n# %s\n", (*group)->title);
        for (size_t i = 0; i < (*group)->count; i++) {
            const Parameter *parameter = &(*group)->parameters[i];
            char text[SETTING_TEXT];
            fprintf(stream, "%s: ", parameter->key);
            if (is_users_file(parameter, config_text(config, parameter, text)))
                write_path(text, stream);
            else
                fputs(text, stream);
            fputc('\n', stream);
        }
    }
}

char *config_to_yaml(const Config *config) {
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    config_write(config, stream);
    fclose(stream);
    return text;
}
