#include "base/table/summary_label.h"

#include "base/numbers.h"

#include <string.h>

#define MARKS " :.()*"

/* Each word has a space on both sides. */
static const char *const WORDS[] = {
    [LABEL_NONE] = "",
    [LABEL_TOTAL] = " total totals subtotal subtotals sub-total grand_total grandtotal ",
    [LABEL_SUM] = " sum sums overall ",
    [LABEL_MEAN] = " average averages avg mean means amean geomean gmean geo-mean geo_mean hmean harmean ",
    [LABEL_EXTREME] = " min minimum max maximum ",
    [LABEL_MEDIAN] = " median 50% ",
    [LABEL_OTHER] = " count std stdev stddev sd deviation var variance 25% 75% ",
};

static SummaryLabel label_of_word(const char *word, size_t length) {
    for (SummaryLabel label = LABEL_TOTAL; length && label < COUNT_OF(WORDS); label++)
        for (const char *known = WORDS[label] + 1; *known; known += strcspn(known, " ") + 1)
            if (strncasecmp(known, word, length) == 0 && known[length] == ' ')
                return label;
    return LABEL_NONE;
}

SummaryLabel summary_label(const char *text) {
    if (strcasecmp(text, "all") == 0)
        return LABEL_SUM;
    const char *first = text + strspn(text, MARKS);
    const char *last = first;
    for (const char *at = first; *at; at += strspn(at, MARKS)) {
        last = at;
        at += strcspn(at, MARKS);
    }
    SummaryLabel label = label_of_word(last, strcspn(last, MARKS)) ?: label_of_word(first, strcspn(first, MARKS));
    return label == LABEL_EXTREME && first != last ? LABEL_NONE : label;
}
