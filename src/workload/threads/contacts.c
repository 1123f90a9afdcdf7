/* The recorded events give most contacts. The rest are ordinary accesses to the addresses that those events or a spin
 * name, as when a plain store releases a spin lock, and take a second reading of the recording to find. */
#include "workload/threads/contacts.h"

#include "base/map.h"
#include "workload/threads/landmarks.h"

#include <errno.h>
#include <linux/futex.h>

enum { WATCH_STORES = 1, WATCH_LOADS = 2, FILTER_SIZE = 1 << 16 };
static const uint64_t SEVERAL_THREADS = UINT64_MAX;

typedef struct {
    UopBatch batch;
    Contacts *contacts;
    const Workload *workload;
    Landmarks *landmarks; /* for each thread */
    Map exit_futexes;     /* by thread id */
    Map watched;
    bool may_be_watched[FILTER_SIZE]; /* spares most accesses a look in the map */

    /* Of the thread that is being read. */
    uint32_t thread;
    SpinFinder finder;
    uint64_t position;
    Map latest[CONTACT_LOAD + 1]; /* by address: 1 more than the place of its latest store, and load */
} ContactSearch;

static uint64_t id_subject(uint64_t id) {
    return id | UINT64_C(1) << 63;
}

static size_t filter_index(uint64_t address) {
    return (address >> 2 ^ address >> 18) % FILTER_SIZE;
}

static void watch(ContactSearch *search, uint64_t address, unsigned what) {
    map_put(&search->watched, address, map_get(&search->watched, address) | what);
    search->may_be_watched[filter_index(address)] = true;
}

static void add_contact(ContactSearch *search, ContactKind kind, uint64_t subject, uint64_t sequence,
                        uint64_t position) {
    position = min_u64(position, search->contacts->lengths[search->thread]);
    *ARRAY_ADD(search->contacts->all) = (Contact){subject, sequence, position, search->thread, kind};
}

static void add_event(ContactSearch *search, ContactKind kind, uint64_t subject, const SyncEvent *event) {
    add_contact(search, kind, subject, event->sequence, event->position);
}

static bool is_futex_wait(uint64_t call) {
    int operation = (int)call & FUTEX_CMD_MASK;
    return operation == FUTEX_WAIT || operation == FUTEX_WAIT_BITSET || operation == FUTEX_LOCK_PI ||
           operation == FUTEX_WAIT_REQUEUE_PI;
}

static void add_exit(ContactSearch *search, uint64_t id, const SyncEvent *event) {
    uint64_t futex = map_get(&search->exit_futexes, id);
    add_event(search, CONTACT_WAKE, id_subject(id), event);
    if (!futex)
        return;
    add_event(search, CONTACT_WAKE, futex, event);
    watch(search, futex, WATCH_LOADS);
}

static void add_events(ContactSearch *search, const Landmarks *landmarks) {
    uint64_t id = 0;
    bool is_waiting = false;
    for (size_t i = 0; i < landmarks->events.count; i++) {
        const SyncEvent *event = &landmarks->events.items[i];
        uint64_t address = event->address | landmarks->process_bits;
        switch (event->kind) {
        case SYNC_CREATE:
        case SYNC_EXEC:
            if (event->address)
                map_put(&search->exit_futexes, event->value, address);
            add_event(search, CONTACT_WAKE, id_subject(event->value), event);
            break;
        case SYNC_START:
            id = event->value;
            add_contact(search, CONTACT_WOKEN, id_subject(id), event->sequence, 0);
            break;
        case SYNC_EXIT:
            add_exit(search, id, event);
            break;
        case SYNC_REAP:
            add_event(search, CONTACT_WOKEN, id_subject(event->value), event);
            break;
        case SYNC_FUTEX:
            is_waiting = is_futex_wait(event->value);
            if (!is_waiting)
                add_event(search, CONTACT_WAKE, address, event);
            watch(search, address, WATCH_STORES | WATCH_LOADS);
            break;
        case SYNC_FUTEX_RETURN:
            if (is_waiting && (event->value == 0 || (int64_t)event->value == -EAGAIN))
                add_event(search, CONTACT_WOKEN, address, event);
            break;
        case SYNC_ATOMIC:
            add_event(search, event->value ? CONTACT_UPDATE : CONTACT_ACQUIRE, address, event);
            watch(search, address, WATCH_STORES);
            break;
        default:
            break;
        }
    }
}

static bool read_thread(ContactSearch *search, void (*take)(ContactSearch *), Error *error) {
    UopReader *reader = reader_open(search->workload, (ReadOptions){.thread = search->thread + 1}, error);
    bool is_read = reader != NULL;
    while (is_read && (is_read = reader_next(reader, UINT64_MAX, &search->batch, error)) && search->batch.count)
        take(search);
    reader_close(reader);
    return is_read;
}

static void take_spins(ContactSearch *search) {
    spin_finder_take(&search->finder, &search->batch, &search->contacts->spins[search->thread]);
}

static bool find_events_and_spins(ContactSearch *search, Error *error) {
    Landmarks *landmarks = &search->landmarks[search->thread];
    Spins *spins = &search->contacts->spins[search->thread];
    search->finder = (SpinFinder){0};
    if (!landmarks_read(landmarks, search->workload, search->thread + 1, error) ||
        !read_thread(search, take_spins, error))
        return false;
    spin_finder_finish(&search->finder, spins);
    search->contacts->lengths[search->thread] = landmarks->instructions;
    add_events(search, landmarks);
    for (const Spin *spin = spins->items; spin < spins->items + spins->count; spin++) {
        for (size_t i = 0; i < MOST_POLLED && spin->polled[i]; i++) {
            watch(search, spin->polled[i], WATCH_STORES | WATCH_LOADS);
            add_contact(search, CONTACT_LOAD, spin->polled[i], landmarks_latest(landmarks, spin->end + 1),
                        spin->end + 1);
        }
    }
    return true;
}

/* Of those that the recording cannot tell apart in time, only the last counts. */
static void add_access(ContactSearch *search, const Uop *uop) {
    const Landmarks *landmarks = &search->landmarks[search->thread];
    ContactKind kind = uop->op == OP_LOAD ? CONTACT_LOAD : CONTACT_STORE;
    if (!(map_get(&search->watched, uop->address) & (kind == CONTACT_LOAD ? WATCH_LOADS : WATCH_STORES)) ||
        landmarks_has_event(landmarks, search->position))
        return;
    uint64_t sequence = (kind == CONTACT_LOAD ? landmarks_latest : landmarks_earliest)(landmarks, search->position);
    uint64_t latest = map_get(&search->latest[kind], uop->address);
    if (latest && search->contacts->all.items[latest - 1].sequence == sequence) {
        search->contacts->all.items[latest - 1].position = search->position;
        return;
    }
    add_contact(search, kind, uop->address, sequence, search->position);
    map_put(&search->latest[kind], uop->address, search->contacts->all.count);
}

static void take_accesses(ContactSearch *search) {
    for (const Uop *uop = search->batch.uops; uop < search->batch.uops + search->batch.count; uop++) {
        search->position += uop->flags & UOP_FIRST;
        if (UNLIKELY(search->may_be_watched[filter_index(uop->address)]) && (uop->op == OP_LOAD || uop->op == OP_STORE))
            add_access(search, uop);
    }
}

static bool find_accesses(ContactSearch *search, Error *error) {
    search->position = 0;
    bool is_read = read_thread(search, take_accesses, error);
    for (size_t i = 0; i < COUNT_OF(search->latest); i++) {
        map_free(&search->latest[i]);
        search->latest[i] = (Map){0};
    }
    return is_read;
}

static bool is_written_by_another(const Map *writers, const Spin *spin, uint32_t thread) {
    for (size_t i = 0; i < MOST_POLLED && spin->polled[i]; i++) {
        uint64_t writer = map_get(writers, spin->polled[i]);
        if (writer && writer != thread + 1)
            return true;
    }
    return false;
}

static void keep_true_spins(Contacts *contacts) {
    Map writers = {0};
    for (size_t i = 0; i < contacts->all.count; i++) {
        const Contact *contact = &contacts->all.items[i];
        if (contact->kind != CONTACT_STORE && contact->kind != CONTACT_UPDATE && contact->kind != CONTACT_WAKE)
            continue;
        uint64_t writer = map_get(&writers, contact->subject);
        map_put(&writers, contact->subject,
                !writer || writer == contact->thread + 1 ? contact->thread + 1 : SEVERAL_THREADS);
    }
    for (uint32_t thread = 0; thread < contacts->threads; thread++) {
        Spins *spins = &contacts->spins[thread];
        size_t kept = 0;
        for (size_t i = 0; i < spins->count; i++)
            if (is_written_by_another(&writers, &spins->items[i], thread))
                spins->items[kept++] = spins->items[i];
        spins->count = kept;
    }
    map_free(&writers);
}

static int compare_with_spin(const void *position, const void *spin) {
    uint64_t at = *(const uint64_t *)position;
    return (at > ((const Spin *)spin)->end) - (at <= ((const Spin *)spin)->start);
}

static int compare_numbers(uint64_t a, uint64_t b) {
    return (a > b) - (a < b);
}

static int compare_contacts(const void *first, const void *second) {
    const Contact *a = first;
    const Contact *b = second;
    return compare_numbers(a->subject, b->subject)     ?:
           compare_numbers(a->sequence, b->sequence)   ?:
           compare_numbers(a->thread, b->thread)       ?:
           compare_numbers(a->position, b->position)   ?:
           compare_numbers(a->kind, b->kind);
}

static void sort_outside_spins(Contacts *contacts) {
    size_t kept = 0;
    for (size_t i = 0; i < contacts->all.count; i++) {
        const Contact *contact = &contacts->all.items[i];
        const Spins *spins = &contacts->spins[contact->thread];
        if (!spins->count || !bsearch(&contact->position, spins->items, spins->count, sizeof(Spin), compare_with_spin))
            contacts->all.items[kept++] = *contact;
    }
    contacts->all.count = kept;
    if (kept)
        qsort(contacts->all.items, kept, sizeof(Contact), compare_contacts);
}

bool contacts_find(Contacts *contacts, const Workload *workload, Error *error) {
    size_t threads = workload_info(workload)->threads;
    *contacts = (Contacts){
        .spins = allocate(threads, sizeof(Spins)), .lengths = allocate(threads, sizeof(uint64_t)), .threads = threads};
    ContactSearch *search = allocate_aligned(1, sizeof *search);
    search->contacts = contacts;
    search->workload = workload;
    search->landmarks = allocate(threads, sizeof *search->landmarks);
    bool is_found = true;
    for (search->thread = 0; is_found && search->thread < threads; search->thread++)
        is_found = find_events_and_spins(search, error);
    for (search->thread = 0; is_found && search->thread < threads; search->thread++)
        is_found = find_accesses(search, error);
    keep_true_spins(contacts);
    sort_outside_spins(contacts);
    for (size_t i = 0; i < threads; i++)
        landmarks_free(&search->landmarks[i]);
    free(search->landmarks);
    map_free(&search->exit_futexes);
    map_free(&search->watched);
    free(search);
    return is_found;
}

void contacts_free(Contacts *contacts) {
    for (size_t i = 0; i < contacts->threads; i++)
        free(contacts->spins[i].items);
    free(contacts->spins);
    free(contacts->lengths);
    free(contacts->all.items);
}
