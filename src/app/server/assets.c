#include "app/server/assets.h"

#define EMBED(name, path) \
    __asm__(".pushsection .rodata\n.global " #name "\n" #name ":\n.incbin \"" path "\"\n.byte 0\n.popsection")

EMBED(PAGE_HTML, WEB "/page.html");
EMBED(REFUSED_HTML, WEB "/refused.html");
EMBED(PAGE_STYLE, BUNDLE "/style.css");
EMBED(PAGE_SCRIPT, BUNDLE "/main.js");
EMBED(PLOTTING_SCRIPT, D3_SCRIPT);
