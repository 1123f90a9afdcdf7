/* Which requests the server accepts. Other users of the machine lack the token. Other sites' pages have another Origin,
 * and a name of theirs that resolves to this machine shows in Host. */
#pragma once

#include "app/server/request.h"
#include "app/server/secret.h"

#include <microhttpd.h>

bool access_check_source(struct MHD_Connection *connection, Refusal *refusal);
bool access_check_token(struct MHD_Connection *connection, const Secret *token, Refusal *refusal);
/* Of the length that is announced. */
bool access_check_size(struct MHD_Connection *connection, Refusal *refusal);
