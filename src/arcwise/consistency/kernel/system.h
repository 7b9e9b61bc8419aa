/* Threads, locks, the clock and advice on memory, from CPython's portable layer where it has them.
 * Everything here is called without the GIL. */
#ifndef ARCWISE_SYSTEM_H
#define ARCWISE_SYSTEM_H

#include "compiler.h"

/* A lock with a condition to wait for. */
typedef struct {
    void *lock;
    void *signal; /* a second lock, which is free while a signal waits to be taken */
    bool signalled;
} Monitor;

/* Takes a zeroed monitor, which is to be freed even if this fails for lack of memory. */
bool monitor_init(Monitor *monitor);
void monitor_free(Monitor *monitor);
void monitor_enter(Monitor *monitor);
void monitor_leave(Monitor *monitor);
/* These two are called inside the monitor. A signal ends one wait, now or the next to begin. */
void monitor_signal(Monitor *monitor);
void monitor_wait(Monitor *monitor, int64_t most_microseconds);

typedef struct {
    void (*run)(void *argument);
    void *argument;
    void *running; /* a lock, held until `run` has returned */
} Thread;

/* The thread must stay at its address until it is joined. False if it could not be started. */
bool thread_start(Thread *thread, void (*run)(void *argument), void *argument);
void thread_join(Thread *thread);

int64_t monotonic_nanoseconds(void);
void prefer_huge_pages(void *memory, size_t bytes);

#endif
