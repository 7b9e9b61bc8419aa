/* Scheduling, threads and stopping.
 *
 * Filtering only ever adds conflicts and removes values, so a task that reads an out-of-date word
 * concludes less, never something false. Every change queues the tasks it concerns after it is
 * written, and a task leaves its queue before it reads. Empty queues with no task running
 * therefore mean the one fixpoint, whatever the interleaving, and no barrier is needed. */
#include "job.h"

#include <pthread.h>
#include <time.h>

enum { CHECKS_PER_POLL = 1 << 14, IDLE_NANOSECONDS = 1000000 };

typedef struct {
    _Alignas(BLOCK_BYTES) Worker worker; /* its counters get cache lines of their own */
    pthread_t thread;
} Helper;

struct Job {
    Matrix *matrix;
    const JobOptions *options;
    Word *queue;
    size_t tasks;
    bool stopped; /* read and written atomically */

    /* The calling thread's own. */
    int64_t next_tick;
    size_t helpers_wanted, helpers_started;
    Helper *helpers;
    Arena helper_arena;

    pthread_mutex_t lock; /* guards what follows */
    pthread_cond_t task_ended;
    size_t running;
};

static void work(Worker *worker);

static int64_t nanoseconds(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

static bool is_over(const Job *job) {
    return __atomic_load_n(&job->stopped, __ATOMIC_RELAXED) || is_refuted(job->matrix);
}

static void carve_worker(Worker *worker, const Matrix *matrix, const Filter *filter) {
    worker->domain = arena_take(&worker->arena, matrix->largest_domain, sizeof(uint32_t));
    if (filter) worker->scratch = filter->carve(&worker->arena, matrix);
}

size_t worker_bytes(const Matrix *matrix, const Filter *filter) {
    Worker worker = {0};
    carve_worker(&worker, matrix, filter);
    return worker.arena.used + sizeof(Helper);
}

static bool worker_init(Worker *worker, Job *job) {
    *worker = (Worker){.job = job, .matrix = job->matrix};
    carve_worker(worker, job->matrix, job->options->filter);
    if (!arena_allocate(&worker->arena)) return false;
    carve_worker(worker, job->matrix, job->options->filter);
    return true;
}

static void worker_finish(Worker *worker, JobResult *result) {
    result->revisions += worker->revisions;
    result->checks += worker->checks;
    result->threads++;
    free(worker->arena.memory);
}

static void *run_helper(void *worker) {
    work(worker);
    return NULL;
}

/* A helper that gets no memory or no thread is done without: the closure is the same. */
static void start_helpers(Job *job) {
    size_t wanted = job->helpers_wanted;
    job->helpers_wanted = 0;
    arena_take(&job->helper_arena, wanted, sizeof(Helper));
    if (!arena_allocate(&job->helper_arena)) return;
    job->helpers = arena_take(&job->helper_arena, wanted, sizeof(Helper));
    job->matrix->shared = true;
    for (; job->helpers_started < wanted; job->helpers_started++) {
        Helper *helper = job->helpers + job->helpers_started;
        if (!worker_init(&helper->worker, job)) return;
        /* Neighbouring variables share cache lines, so the workers start far apart. */
        helper->worker.cursor = job->tasks / (wanted + 1) * (job->helpers_started + 1);
        if (pthread_create(&helper->thread, NULL, run_helper, &helper->worker)) {
            free(helper->worker.arena.memory);
            return;
        }
    }
}

static void tick_if_due(Job *job) {
    if (is_over(job) || nanoseconds(CLOCK_MONOTONIC) < job->next_tick) return;
    size_t done = job->tasks;
    for (size_t word = 0; word < words_for(job->tasks); word++)
        done -= count_bits(load_word(job->queue + word));
    if (!job->options->tick(job->options->context, done, job->tasks))
        __atomic_store_n(&job->stopped, true, __ATOMIC_RELAXED);
    job->next_tick = nanoseconds(CLOCK_MONOTONIC) + job->options->tick_nanoseconds;
}

bool worker_poll(Worker *worker) {
    Job *job = worker->job;
    if (worker->is_caller) {
        if (job->helpers_wanted && worker->checks >= job->options->solo_checks) start_helpers(job);
        tick_if_due(job);
    }
    if (is_over(job)) return false;
    worker->next_poll = worker->checks + CHECKS_PER_POLL;
    return true;
}

/* Round robin, so that changes pile up for a task before it runs again. */
static size_t next_queued(const Job *job, size_t cursor) {
    size_t first = job->options->first_task, end = job->options->end_task;
    if (end > job->tasks) end = job->tasks;
    size_t task = next_bit(job->queue, cursor > first ? cursor : first, end);
    if (task >= end) task = next_bit(job->queue, first, end);
    return task < end ? task : job->tasks;
}

/* The wait is bounded because a running task queues others without signalling, and the caller
 * has its ticks to make. */
static void wait_for_work(Job *job) {
    int64_t wake = nanoseconds(CLOCK_REALTIME) + IDLE_NANOSECONDS;
    struct timespec until = {.tv_sec = wake / 1000000000, .tv_nsec = wake % 1000000000};
    pthread_cond_timedwait(&job->task_ended, &job->lock, &until);
}

/* Ends the worker's turn and waits for its next task. False when no more will come. */
static bool take_task(Worker *worker, size_t *task) {
    Job *job = worker->job;
    bool found = false;
    pthread_mutex_lock(&job->lock);
    job->running--;
    pthread_cond_broadcast(&job->task_ended);
    while (!is_over(job)) {
        *task = next_queued(job, worker->cursor);
        found = *task < job->tasks;
        if (found || !job->running) break;
        wait_for_work(job);
        if (worker->is_caller) {
            pthread_mutex_unlock(&job->lock);
            tick_if_due(job);
            pthread_mutex_lock(&job->lock);
        }
    }
    if (found) {
        take_bit(job->queue, *task);
        worker->cursor = *task + 1;
        job->running++;
    }
    pthread_mutex_unlock(&job->lock);
    return found;
}

static void work(Worker *worker) {
    Job *job = worker->job;
    pthread_mutex_lock(&job->lock);
    job->running++;
    pthread_mutex_unlock(&job->lock);

    /* Arc consistency is far cheaper than any task, and makes each of them smaller. */
    propagate_arcs(worker);
    for (size_t task; take_task(worker, &task);) {
        __atomic_thread_fence(__ATOMIC_SEQ_CST);
        if (job->options->filter->run_task(worker, task)) propagate_arcs(worker);
        else raise_flag(job->queue, task, true); /* for a later run to pick up */
    }
}

/* New conflicts queue only pivots, which is enough if those run to the end. If they did not, a
 * later run at a lower level must look at the conflicts too. */
static void hand_over_pivots(Matrix *matrix) {
    for (size_t word = 0; word < words_for(matrix->variables); word++)
        matrix->arc_queue[word] |= matrix->pivot_queue[word];
    matrix_queue_panels(matrix);
}

JobResult job_run(Matrix *matrix, const JobOptions *options) {
    const Filter *filter = options->filter;
    Job job = {
        .matrix = matrix,
        .options = options,
        .queue = matrix->arc_queue,
        .tasks = matrix->variables,
        .next_tick = nanoseconds(CLOCK_MONOTONIC) + options->tick_nanoseconds,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .task_ended = PTHREAD_COND_INITIALIZER,
    };
    if (filter) {
        job.queue = filter->by_panel ? matrix->panel_queue : matrix->pivot_queue;
        job.tasks = filter->by_panel ? matrix->blocks : matrix->variables;
        size_t useful = options->workers < job.tasks ? options->workers : job.tasks;
        job.helpers_wanted = useful ? useful - 1 : 0;
    }

    JobResult result = {.outcome = JOB_NO_MEMORY};
    Worker caller;
    if (!worker_init(&caller, &job)) return result;
    caller.is_caller = true;
    if (filter) work(&caller);
    else propagate_arcs(&caller);

    for (size_t index = 0; index < job.helpers_started; index++) {
        pthread_join(job.helpers[index].thread, NULL);
        worker_finish(&job.helpers[index].worker, &result);
    }
    worker_finish(&caller, &result);
    free(job.helper_arena.memory);
    pthread_cond_destroy(&job.task_ended);
    pthread_mutex_destroy(&job.lock);
    matrix->shared = false;
    if (job.stopped && job.queue == matrix->pivot_queue) hand_over_pivots(matrix);
    result.outcome = job.stopped ? JOB_STOPPED : JOB_FINISHED;
    return result;
}
