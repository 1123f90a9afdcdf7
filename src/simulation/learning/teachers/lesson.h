/* A teacher's timing of one program on one core. */
#pragma once

#include "machine/learned/features/hints.h"
#include "machine/learned/model.h"

/* Of a workload, in instructions. */
typedef struct {
    uint64_t skip;
    uint64_t instructions; /* 0 for all the rest */
} Excerpt;

/* In a lesson's file. The fetch counts from the one before, and the others from the fetch. */
typedef struct {
    Uop uop;
    uint16_t fetch, done, written;
    uint16_t redirect : 2;
    uint16_t dispatch : 14; /* 0 if that is not known */
} TimedUop;

typedef struct {
    char *program; /* lessons with one name are trained on or held out together */
    Teacher teacher;
    Config core; /* resolved */
    Isa isa;
    bool is_variant; /* of another lesson's core: it is trained on, but never used for validation */
    double seconds;  /* that the teacher took; 0 if that is not known */
    /* The analytic engine times its workload anew at each playing, so there is no limit to its length. */
    Workload *workload;
    Excerpt window;
    ARRAY(TimedUop) uops;
} Lesson;

typedef ARRAY(Lesson *) Lessons;

/* One batch of a lesson, with the results of our history pass and the teacher's times. */
typedef struct {
    UopBatch batch;
    BatchHistory history;
    TeacherTimes times[BATCH_UOPS];
    uint8_t redirects[BATCH_UOPS];
    uint64_t position; /* µops before it */
} TimedBatch;

/* Returns false to stop the lesson, which is no failure. */
typedef bool (*TimedBatchReader)(void *context, const TimedBatch *taught);

/* The path is a workload for the analytic engine, which then runs `core`; or a lesson's file, which has its own. */
Lesson *lesson_open(const char *path, const Config *core, Excerpt window, Error *error);
/* With no µops yet. It is named after the path. */
Lesson *lesson_new(const char *path, Teacher teacher, const Config *core, Isa isa);
/* Moves `last_fetch` on. */
void lesson_add(Lesson *lesson, Cycle *last_fetch, const Uop *uop, TeacherTimes times, TeacherRedirect redirect);
void lesson_free(Lesson *lesson);
void lessons_free(Lessons *lessons);

/* From any thread, any number of times. */
bool lesson_play(const Lesson *lesson, TimedBatchReader read, void *context, Error *error);

/* Times a workload's lesson once, and holds the result. */
bool lesson_keep(Lesson *lesson, Error *error);
bool lesson_save(const Lesson *lesson, const char *path, Error *error);
bool is_lesson_file(const char *path);
Lesson *lesson_load(const char *path, Error *error);

/* Of those that it holds. */
uint64_t lesson_instructions(const Lesson *lesson);
/* Until the last of them is done. */
uint64_t lesson_cycles(const Lesson *lesson);
