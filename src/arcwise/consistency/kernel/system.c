/* All that the kernel asks of the operating system. */
#include <Python.h>

#include "system.h"

#ifdef __linux__
#include <sys/mman.h>
#endif

static PyThread_type_lock new_held_lock(void) {
    PyThread_type_lock lock = PyThread_allocate_lock();
    if (lock) PyThread_acquire_lock(lock, WAIT_LOCK);
    return lock;
}

static void free_held_lock(PyThread_type_lock lock) {
    PyThread_release_lock(lock);
    PyThread_free_lock(lock);
}

bool monitor_init(Monitor *monitor) {
    monitor->lock = PyThread_allocate_lock();
    monitor->signal = new_held_lock();
    return monitor->lock && monitor->signal;
}

void monitor_free(Monitor *monitor) {
    if (monitor->lock) PyThread_free_lock(monitor->lock);
    if (monitor->signalled) PyThread_free_lock(monitor->signal);
    else if (monitor->signal) free_held_lock(monitor->signal);
}

void monitor_enter(Monitor *monitor) { PyThread_acquire_lock(monitor->lock, WAIT_LOCK); }
void monitor_leave(Monitor *monitor) { PyThread_release_lock(monitor->lock); }

void monitor_signal(Monitor *monitor) {
    if (!monitor->signalled) PyThread_release_lock(monitor->signal);
    monitor->signalled = true;
}

void monitor_wait(Monitor *monitor, int64_t most_microseconds) {
    monitor_leave(monitor);
    PyLockStatus status = PyThread_acquire_lock_timed(monitor->signal, most_microseconds, 0);
    monitor_enter(monitor);
    if (status == PY_LOCK_ACQUIRED) monitor->signalled = false;
}

static void run_thread(void *argument) {
    Thread *thread = argument;
    thread->run(thread->argument);
    PyThread_release_lock(thread->running);
}

bool thread_start(Thread *thread, void (*run)(void *argument), void *argument) {
    *thread = (Thread){.run = run, .argument = argument, .running = new_held_lock()};
    if (!thread->running) return false;
    /* CPython reads the size of the stack from the current thread state, which takes the GIL. */
    PyGILState_STATE gil = PyGILState_Ensure();
    bool started = PyThread_start_new_thread(run_thread, thread) != PYTHREAD_INVALID_THREAD_ID;
    PyGILState_Release(gil);
    if (!started) free_held_lock(thread->running);
    return started;
}

void thread_join(Thread *thread) {
    PyThread_acquire_lock(thread->running, WAIT_LOCK);
    free_held_lock(thread->running);
}

int64_t monotonic_nanoseconds(void) {
#if PY_VERSION_HEX >= 0x030D0000
    PyTime_t now;
    (void)PyTime_MonotonicRaw(&now); /* gives 0 if it fails */
    return now;
#else
    return _PyTime_GetMonotonicClock();
#endif
}

void prefer_huge_pages(void *memory, size_t bytes) {
#ifdef MADV_HUGEPAGE
    const size_t huge_page = (size_t)2 << 20;
    size_t skip = -(uintptr_t)memory % huge_page;
    if (bytes >= skip + huge_page)
        madvise((char *)memory + skip, (bytes - skip) / huge_page * huge_page, MADV_HUGEPAGE);
#else
    (void)memory, (void)bytes;
#endif
}
