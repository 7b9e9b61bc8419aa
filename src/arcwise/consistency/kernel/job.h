/* One run of a filter: the calling thread and its helpers empty the queues of the matrix. */
#ifndef ARCWISE_JOB_H
#define ARCWISE_JOB_H

#include "matrix.h"

typedef struct Job Job;

typedef struct {
    Job *job;
    Matrix *matrix;
    void *scratch;             /* the filter's own */
    uint32_t *domain;          /* room to list the values of one variable */
    size_t cursor, arc_cursor; /* where its next look at each queue starts */
    uint64_t revisions, checks, next_poll;
    bool is_caller;
    Arena arena;
} Worker;

/* A level of consistency above arc, as tasks that may run at once and in any order. */
typedef struct {
    bool by_panel; /* its tasks are in panel_queue, not pivot_queue */
    /* Returns the worker's scratch, or NULL while the arena is only being measured. */
    void *(*carve)(Arena *arena, const Matrix *matrix);
    /* False if it was stopped before the end. */
    bool (*run_task)(Worker *worker, size_t task);
} Filter;

typedef struct {
    const Filter *filter; /* NULL for arc consistency alone */
    size_t workers;
    uint64_t solo_checks; /* work that the caller does alone before it starts helpers */
    int64_t tick_nanoseconds;
    /* Called at that interval, on the calling thread only. False stops the job. */
    bool (*tick)(void *context, size_t done, size_t total);
    void *context;
    size_t first_task, end_task; /* tasks outside this range stay queued */
} JobOptions;

typedef struct {
    enum { JOB_FINISHED, JOB_STOPPED, JOB_NO_MEMORY } outcome;
    uint64_t revisions, checks;
    size_t threads;
} JobResult;

JobResult job_run(Matrix *matrix, const JobOptions *options);
size_t worker_bytes(const Matrix *matrix, const Filter *filter);
bool worker_poll(Worker *worker);

/* Counts work done. False means that the task must return now. */
INLINE bool worker_spend(Worker *worker, size_t checks) {
    worker->checks += checks;
    return worker->checks < worker->next_poll || worker_poll(worker);
}

/* Empties arc_queue (arc.c). False if the job was stopped or the network refuted. */
bool propagate_arcs(Worker *worker);

#endif
