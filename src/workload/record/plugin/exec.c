/* Follows execve. QEMU would run the new program on the host, so we get in first and run QEMU on it. */
#include "workload/record/plugin/plugin.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>

enum { SMALLEST_PAGE = 4096 };

static THREAD_LOCAL UnrecordedProgram *own_note;

static char *read_text(uint64_t address) {
    ARRAY(char) text = {0};
    for (;;) {
        size_t size = SMALLEST_PAGE - (address + text.count) % SMALLEST_PAGE;
        ARRAY_RESERVE(text, text.count + size);
        if (!read_guest(address + text.count, text.items + text.count, size)) {
            free(text.items);
            return NULL;
        }
        if (memchr(text.items + text.count, 0, size))
            return reallocate(text.items, strlen(text.items) + 1, 1);
        text.count += size;
    }
}

static bool read_list(uint64_t address, Words *words) {
    for (uint64_t pointer; address; address += sizeof pointer) {
        if (!read_guest(address, &pointer, sizeof pointer))
            return false;
        if (!pointer)
            break;
        char *text = read_text(pointer);
        if (!text)
            return false;
        words_add(words, text);
    }
    words_add(words, NULL);
    return true;
}

/* Paths through /proc would mean QEMU itself, or a descriptor that is about to be closed. */
static char *lasting_path(const char *path) {
    char own[64];
    snprintf(own, sizeof own, "/proc/%d/exe", getpid());
    if (!strcmp(path, "/proc/self/exe") || !strcmp(path, own))
        return copy_text(guest_program());
    if (strncmp(path, "/proc/self/fd/", strlen("/proc/self/fd/")) != 0 &&
        strncmp(path, "/dev/fd/", strlen("/dev/fd/")) != 0)
        return copy_text(path);
    return realpath(path, NULL);
}

/* It stands unless the execve fails. */
static void leave_note(const Error *reason) {
    uint32_t index = atomic_fetch_add(&shared->note_count, 1);
    if (index >= MAX_NOTES)
        return;
    own_note = &shared->notes[index];
    snprintf(own_note->text, sizeof own_note->text, "%.*s", (int)sizeof own_note->text - 1, reason->message);
    own_note->stands = true;
}

static void run_recorded(const Program *program, char *const environment[], Error *reason) {
    if (program->is_privileged) {
        error_set(reason, "%s: it is set-user-ID or set-group-ID", program->path);
    } else if (launch_check(&shared->emulator, program, reason)) {
        ring_put_event(SYNC_EXEC, 0, next_sequence(), 0, getpid());
        shared->unborn++;
        skim_stop();
        shared->threads_expected++;
        ring_leave();
        skim_start_thread();
        launch(&shared->emulator, program, environment, reason);
        shared->unborn--;
        error_locate(reason, "%s", program->path);
    }
}

static void try_to_follow(const char *given_path, uint64_t argument_list, uint64_t variable_list, Error *reason) {
    char *path = lasting_path(given_path);
    Words arguments = {0};
    Words environment = {0};
    Program program = {0};
    if (!path)
        error_set(reason, "%s: the file has no name", given_path);
    else if (!read_list(argument_list, &arguments) || !read_list(variable_list, &environment))
        error_set(reason, "%s: its arguments cannot be read", path);
    else if (program_open(&program, path, arguments.items, reason))
        run_recorded(&program, environment.items, reason);
    program_free(&program);
    words_free(&arguments);
    words_free(&environment);
    free(path);
}

/* An empty path means the descriptor's own file. */
static char *read_path(int folder, uint64_t address) {
    char *path = read_text(address);
    if (!path || folder == AT_FDCWD || *path == '/')
        return path;
    char *whole = format_text("/proc/self/fd/%d%s%s", folder, *path ? "/" : "", path);
    free(path);
    return whole;
}

void exec_follow(int folder, uint64_t path_address, uint64_t arguments, uint64_t environment) {
    process_exit(0);
    if (ring_is_closed())
        return;
    Error reason;
    char *path = read_path(folder, path_address);
    if (!path) {
        error_set(&reason, "a program whose name cannot be read: %s", strerror(errno));
        leave_note(&reason);
    } else if (access(path, X_OK) == 0) {
        try_to_follow(path, arguments, environment, &reason);
        leave_note(&reason);
    }
    free(path);
}

void exec_failed(void) {
    process_run();
    if (own_note)
        own_note->stands = false;
    own_note = NULL;
}
