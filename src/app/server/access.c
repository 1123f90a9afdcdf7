#include "app/server/access.h"

#include "app/server/routes.h"

#include <string.h>

static const char *header(struct MHD_Connection *connection, const char *name) {
    return MHD_lookup_connection_value(connection, MHD_HEADER_KIND, name);
}

/* NULL if the text does not start with the prefix, letter case aside. */
static const char *after(const char *text, const char *prefix) {
    return text && strncasecmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}

/* With any port, since an SSH tunnel may change it. */
static bool is_loopback(const char *host) {
    static const char *const NAMES[] = {"127.0.0.1", "localhost", "[::1]"};
    for (size_t i = 0; i < COUNT_OF(NAMES); i++) {
        const char *port = after(host, NAMES[i]);
        if (port && (!*port || (*port == ':' && !port[1 + strspn(port + 1, "0123456789")])))
            return true;
    }
    return false;
}

bool access_check_source(struct MHD_Connection *connection, Refusal *refusal) {
    const char *host = header(connection, MHD_HTTP_HEADER_HOST);
    if (!is_loopback(host))
        return REFUSE(refusal, MHD_HTTP_FORBIDDEN, "the Host must be 127.0.0.1 or localhost");
    const char *origin = header(connection, MHD_HTTP_HEADER_ORIGIN);
    const char *origins_host = after(origin, "http://");
    return !origin || (origins_host && strcasecmp(origins_host, host) == 0) ||
           REFUSE(refusal, MHD_HTTP_FORBIDDEN, "pages of another Origin may not use this server");
}

bool access_check_token(struct MHD_Connection *connection, const Secret *token, Refusal *refusal) {
    return secret_matches(token, after(header(connection, MHD_HTTP_HEADER_AUTHORIZATION), "Bearer ")) ||
           secret_matches(token, MHD_lookup_connection_value(connection, MHD_GET_ARGUMENT_KIND, "token")) ||
           REFUSE(refusal, MHD_HTTP_FORBIDDEN,
                  "the token is missing or old; open the address that 'corecast serve' printed");
}

bool access_check_size(struct MHD_Connection *connection, Refusal *refusal) {
    if (header(connection, MHD_HTTP_HEADER_TRANSFER_ENCODING))
        return REFUSE(refusal, MHD_HTTP_LENGTH_REQUIRED, "a body needs a Content-Length");
    const char *length = header(connection, MHD_HTTP_HEADER_CONTENT_LENGTH);
    return !length || strtoull(length, NULL, 10) <= MOST_BODY_BYTES ||
           REFUSE(refusal, MHD_HTTP_CONTENT_TOO_LARGE, "a body has at most %d bytes", MOST_BODY_BYTES);
}
