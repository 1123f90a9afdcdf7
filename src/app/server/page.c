#include "app/server/page.h"

#include "app/server/reply.h"
#include "app/server/secret.h"
#include "base/numbers.h"

#include <string.h>

#define EMBED(name, path) \
    __asm__(".pushsection .rodata\n.global " #name "\n" #name ":\n.incbin \"" path "\"\n.byte 0\n.popsection")

/* The page's files, which the build embeds. */
extern const char PAGE_HTML[], REFUSED_HTML[], PAGE_STYLE[], PAGE_SCRIPT[], PLOTTING_SCRIPT[];
EMBED(PAGE_HTML, WEB "/page.html");
EMBED(REFUSED_HTML, WEB "/refused.html");
EMBED(PAGE_STYLE, BUNDLE "/style.css");
EMBED(PAGE_SCRIPT, BUNDLE "/main.js");
EMBED(PLOTTING_SCRIPT, D3_SCRIPT);

typedef struct {
    const char *mark;
    const char *text;
} Substitution;

/* No name in a study can end the script that holds it. In JSON a '<' can only be inside a string. */
static int write_inert(const char *text, size_t size, void *stream) {
    for (size_t i = 0; i < size; i++) {
        if (text[i] == '<')
            fputs("\\u003c", stream);
        else
            fputc_unlocked(text[i], stream);
    }
    return 0;
}

static bool fill_in(FILE *stream, const char *form, const json_t *report, Error *error) {
    Secret nonce;
    if (!secret_draw(&nonce, error))
        return false;
    const Substitution fillings[] = {
        {"@NONCE@", nonce.text},   {"@REACH@", report ? "'none'" : "'self'"}, {"@STYLE@", PAGE_STYLE},
        {"@SCRIPT@", PAGE_SCRIPT}, {"@PLOTTING@", PLOTTING_SCRIPT},           {"@REPORT@", NULL},
    };
    while (*form) {
        const Substitution *filling = fillings;
        while (filling < fillings + COUNT_OF(fillings) && strncmp(form, filling->mark, strlen(filling->mark)) != 0)
            filling++;
        if (filling == fillings + COUNT_OF(fillings)) {
            fputc(*form++, stream);
            continue;
        }
        if (filling->text)
            fputs(filling->text, stream);
        else
            json_dump_callback(report ? report : json_null(), write_inert, stream, REPLY_FORMAT | JSON_ENCODE_ANY);
        form += strlen(filling->mark);
    }
    return true;
}

bool page_write(FILE *stream, const json_t *report, Error *error) {
    return fill_in(stream, PAGE_HTML, report, error);
}

bool page_write_refusal(FILE *stream, Error *error) {
    return fill_in(stream, REFUSED_HTML, NULL, error);
}
