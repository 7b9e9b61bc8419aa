/* Scheduling, threads and stopping.
 *
 * Filtering only ever adds conflicts and removes values, so a task that reads an out-of-date word
 * concludes less, never something false. Every change queues the tasks it concerns after it is
 * written, and a task leaves its queue before it reads. Empty queues with no task running
 * therefore mean the one fixpoint, whatever the interleaving, and no barrier is needed. */
#include "job.h"

#include "system.h"

enum { CHECKS_PER_POLL = 1 << 14, IDLE_MICROSECONDS = 1000 };

typedef struct {
    _Alignas(BLOCK_BYTES) Worker worker; /* its counters get cache lines of their own */
    Thread thread;
} Helper;

struct Job {
    Matrix *matrix;
    const JobOptions *options;
    Word *queue;
    size_t tasks;
    Word stopped; /* 0 or 1, read and written atomically */

    /* The calling thread's own. */
    int64_t next_tick;
    size_t helpers_wanted, helpers_started;
    Helper *helpers;
    Arena helper_arena;

    Monitor monitor; /* guards `running`, and the taking of tasks */
    size_t running;
};

static void work(void *argument);

static bool is_over(const Job *job) { return load_word(&job->stopped) || is_refuted(job->matrix); }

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
        if (!thread_start(&helper->thread, work, &helper->worker)) {
            free(helper->worker.arena.memory);
            return;
        }
    }
}

static void tick_if_due(Job *job) {
    if (is_over(job) || monotonic_nanoseconds() < job->next_tick) return;
    size_t done = job->tasks;
    for (size_t word = 0; word < words_for(job->tasks); word++)
        done -= count_bits(load_word(job->queue + word));
    if (!job->options->tick(job->options->context, done, job->tasks)) fetch_or(&job->stopped, 1);
    job->next_tick = monotonic_nanoseconds() + job->options->tick_nanoseconds;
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

/* Ends the worker's turn and waits for its next task. False when no more will come. */
static bool take_task(Worker *worker, size_t *task) {
    Job *job = worker->job;
    size_t first = job->options->first_task, end = job->options->end_task;
    if (end > job->tasks) end = job->tasks;
    bool found = false;
    monitor_enter(&job->monitor);
    job->running--;
    while (!is_over(job)) {
        *task = next_bit_around(job->queue, worker->cursor, first, end);
        found = *task < end;
        if (found || !job->running) break;
        /* Not for long: a running task queues others with no signal, and the caller must tick. */
        monitor_wait(&job->monitor, IDLE_MICROSECONDS);
        if (worker->is_caller) {
            monitor_leave(&job->monitor);
            tick_if_due(job);
            monitor_enter(&job->monitor);
        }
    }
    if (found) {
        take_bit(job->queue, *task);
        worker->cursor = *task + 1;
        job->running++;
    }
    /* There may be another task, or the job may be over: each worker that wakes tells the next. */
    monitor_signal(&job->monitor);
    monitor_leave(&job->monitor);
    return found;
}

static void work(void *argument) {
    Worker *worker = argument;
    Job *job = worker->job;
    monitor_enter(&job->monitor);
    job->running++;
    monitor_leave(&job->monitor);

    /* Arc consistency is far cheaper than any task, and makes each of them smaller. */
    propagate_arcs(worker);
    for (size_t task; take_task(worker, &task);) {
        memory_fence();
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
        .next_tick = monotonic_nanoseconds() + options->tick_nanoseconds,
    };
    if (filter) {
        job.queue = filter->by_panel ? matrix->panel_queue : matrix->pivot_queue;
        job.tasks = filter->by_panel ? matrix->blocks : matrix->variables;
        size_t useful = options->workers < job.tasks ? options->workers : job.tasks;
        job.helpers_wanted = useful ? useful - 1 : 0;
    }

    JobResult result = {.outcome = JOB_NO_MEMORY};
    Worker caller;
    if (!monitor_init(&job.monitor) || !worker_init(&caller, &job)) {
        monitor_free(&job.monitor);
        return result;
    }
    caller.is_caller = true;
    if (filter) work(&caller);
    else propagate_arcs(&caller);

    for (size_t index = 0; index < job.helpers_started; index++) {
        thread_join(&job.helpers[index].thread);
        worker_finish(&job.helpers[index].worker, &result);
    }
    worker_finish(&caller, &result);
    free(job.helper_arena.memory);
    monitor_free(&job.monitor);
    matrix->shared = false;
    if (job.stopped && job.queue == matrix->pivot_queue) hand_over_pivots(matrix);
    result.outcome = job.stopped ? JOB_STOPPED : JOB_FINISHED;
    return result;
}
