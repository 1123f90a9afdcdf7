/* The workbench's server, on loopback. It has one thread, which only passes bytes on: all work is a job's. */
#pragma once

#include "app/server/served_files.h"

typedef struct Server Server;

/* Port 0 is any that is free. The files must outlive the server. */
Server *server_start(ServedFiles *served, uint16_t port, Error *error);
/* With the token; to be freed. */
char *server_address(const Server *server);
/* Serves what is waiting, or waits for a moment. A signal ends the wait. */
void server_step(Server *server);
void server_stop(Server *server);
