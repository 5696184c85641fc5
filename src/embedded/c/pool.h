// The threads that share a launch's groups. Each claims one group at a time, so uneven ones even out.
//
// The calling thread is one of them, and the others are started when a launch first needs them. One launch
// runs at a time. A caller that must not be kept waiting hands its place to one more thread, the deputy.

#ifndef KENAZ_POOL_H
#define KENAZ_POOL_H

#include "kernel.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <time.h>

// A sleeping thread takes tens of microseconds to wake. So one that has no work looks for more for a while,
// and a launch that is less work than that wakes none, unless it then turns out to take long.
enum { SPIN_NANOSECONDS = 100000, WAKE_NANOSECONDS = 30000, WORK_WORTH_WAKING = 200000, MOST_THREADS = 1024 };

#define NO_DEADLINE INT64_MAX

struct thread_pool {
  pthread_mutex_t lock;
  pthread_cond_t posted, delegated, finished;
  // Under the lock.
  int size, started, asleep;
  bool closing, has_deputy, deputy_wanted;
  pthread_t deputy, *helpers;
  // The launch. It cannot change while a group that was claimed is unfinished.
  kernel_function *kernel;
  const kernel_argument *args;
  int32_t groups;
  // Atomic.
  int32_t unclaimed, unfinished;
};

SHARED int64_t nanoseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

INLINE int32_t counter(const int32_t *place) { return __atomic_load_n(place, __ATOMIC_ACQUIRE); }

// Spins until the counter is zero, or until it is not. Gives false if it takes too long.
SHARED bool spin_until(const int32_t *place, bool zero) {
  const int64_t end = nanoseconds() + SPIN_NANOSECONDS;
  for (unsigned turn = 1; (counter(place) == 0) != zero; turn++) {
    if (turn % 32 == 0 && nanoseconds() > end) return false;
#if defined(__x86_64__)
    __builtin_ia32_pause();
#endif
  }
  return true;
}

// Gives false if there is none left to claim. `mark` is added to the number of groups that the kernel is
// told.
SHARED bool run_one_group(struct thread_pool *pool, int32_t mark) {
  int32_t left = counter(&pool->unclaimed);
  do {
    if (left == 0) return false;
  } while (!__atomic_compare_exchange_n(&pool->unclaimed, &left, left - 1, true, __ATOMIC_ACQUIRE,
                                        __ATOMIC_ACQUIRE));
  pool->kernel(pool->args, pool->groups - left, pool->groups + mark);
  if (__atomic_sub_fetch(&pool->unfinished, 1, __ATOMIC_ACQ_REL) == 0) {
    pthread_mutex_lock(&pool->lock);
    pthread_cond_signal(&pool->finished);
    pthread_mutex_unlock(&pool->lock);
  }
  return true;
}

SHARED void *helper_main(void *argument) {
  struct thread_pool *pool = argument;
  for (bool closing = false; !closing;) {
    while (run_one_group(pool, 0) || spin_until(&pool->unclaimed, false)) continue;
    pthread_mutex_lock(&pool->lock);
    pool->asleep++;
    if (!pool->closing && counter(&pool->unclaimed) == 0) pthread_cond_wait(&pool->posted, &pool->lock);
    pool->asleep--;
    closing = pool->closing;
    pthread_mutex_unlock(&pool->lock);
  }
  return NULL;
}

SHARED void *deputy_main(void *argument) {
  struct thread_pool *pool = argument;
  pthread_mutex_lock(&pool->lock);
  while (!pool->closing) {
    if (!pool->deputy_wanted) {
      pthread_cond_wait(&pool->delegated, &pool->lock);
      continue;
    }
    pool->deputy_wanted = false;
    pthread_mutex_unlock(&pool->lock);
    while (run_one_group(pool, 0)) continue;
    pthread_mutex_lock(&pool->lock);
  }
  pthread_mutex_unlock(&pool->lock);
  return NULL;
}

// Signals are the program's own threads' to handle.
SHARED bool start_thread(pthread_t *thread, void *(*run)(void *), struct thread_pool *pool) {
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  const bool started = pthread_create(thread, NULL, run, pool) == 0;
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  return started;
}

// `threads` counts the caller. Gives NULL if there is no memory.
SHARED struct thread_pool *pool_new(int threads) {
  struct thread_pool *pool = calloc(1, sizeof *pool);
  if (!pool) return NULL;
  pool->size = threads < 1 ? 1 : threads > MOST_THREADS ? MOST_THREADS : threads;
  pool->helpers = calloc((size_t)pool->size, sizeof *pool->helpers);
  if (!pool->helpers) {
    free(pool);
    return NULL;
  }
  pthread_mutex_init(&pool->lock, NULL);
  pthread_cond_init(&pool->posted, NULL);
  pthread_cond_init(&pool->delegated, NULL);
  pthread_cond_init(&pool->finished, NULL);
  return pool;
}

SHARED void pool_free(struct thread_pool *pool) {
  if (!pool) return;
  pthread_mutex_lock(&pool->lock);
  pool->closing = true;
  pthread_cond_broadcast(&pool->posted);
  pthread_cond_signal(&pool->delegated);
  pthread_mutex_unlock(&pool->lock);
  for (int k = 0; k < pool->started; k++) pthread_join(pool->helpers[k], NULL);
  if (pool->has_deputy) pthread_join(pool->deputy, NULL);
  pthread_cond_destroy(&pool->posted);
  pthread_cond_destroy(&pool->delegated);
  pthread_cond_destroy(&pool->finished);
  pthread_mutex_destroy(&pool->lock);
  free(pool->helpers);
  free(pool);
}

// Brings in as many helpers as the launch can use. If the system has no more threads, fewer do the work.
SHARED void pool_wake(struct thread_pool *pool) {
  const int32_t left = counter(&pool->unclaimed);
  const int wanted = (left < pool->size ? left : pool->size) - 1;
  if (wanted < 1) return;
  pthread_mutex_lock(&pool->lock);
  while (pool->started < wanted && start_thread(&pool->helpers[pool->started], helper_main, pool))
    pool->started++;
  for (int awake = pool->started - pool->asleep; awake < wanted; awake++) pthread_cond_signal(&pool->posted);
  pthread_mutex_unlock(&pool->lock);
}

// `args` must last until the launch is over.
SHARED void pool_post(struct thread_pool *pool, kernel_function *kernel, const kernel_argument *args,
                      int32_t groups) {
  pool->kernel = kernel;
  pool->args = args;
  pool->groups = groups;
  __atomic_store_n(&pool->unfinished, groups, __ATOMIC_RELAXED);
  __atomic_store_n(&pool->unclaimed, groups, __ATOMIC_RELEASE);
}

// Runs groups until none is left to claim, or the deadline has passed. `work` is a guess at their operations.
SHARED void pool_take_part(struct thread_pool *pool, double work, int64_t deadline, int32_t mark) {
  const int64_t start = nanoseconds();
  bool woken = work >= WORK_WORTH_WAKING;
  if (woken) pool_wake(pool);
  while (run_one_group(pool, mark)) {
    const int64_t now = nanoseconds();
    if (now > deadline) return;
    if (woken || now - start < WAKE_NANOSECONDS) continue;
    pool_wake(pool);
    woken = true;
  }
}

// Leaves the rest of the launch to other threads. If there can be none, it is done here after all.
SHARED void pool_delegate(struct thread_pool *pool) {
  if (counter(&pool->unclaimed) == 0) return;
  pool_wake(pool);
  pthread_mutex_lock(&pool->lock);
  const bool has_deputy = pool->has_deputy =
      pool->has_deputy || start_thread(&pool->deputy, deputy_main, pool);
  pool->deputy_wanted = has_deputy;
  pthread_cond_signal(&pool->delegated);
  pthread_mutex_unlock(&pool->lock);
  while (!has_deputy && run_one_group(pool, 0)) continue;
}

// Gives whether the launch was over by the deadline.
SHARED bool pool_wait(struct thread_pool *pool, int64_t deadline) {
  // While groups are unclaimed, spinning would take a core from the threads that run them.
  if (counter(&pool->unclaimed) == 0 && spin_until(&pool->unfinished, true)) return true;
  pthread_mutex_lock(&pool->lock);
  for (int64_t left; counter(&pool->unfinished) > 0 && (left = deadline - nanoseconds()) > 0;) {
    // A condition waits by the calendar's clock, and here for less than a second at a time.
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    const int64_t end = until.tv_nsec + (left < 999999999 ? left : 999999999);
    until.tv_sec += (time_t)(end / 1000000000);
    until.tv_nsec = (long)(end % 1000000000);
    pthread_cond_timedwait(&pool->finished, &pool->lock, &until);
  }
  pthread_mutex_unlock(&pool->lock);
  return counter(&pool->unfinished) == 0;
}

// A whole launch, for a caller that can wait.
SHARED void pool_run(struct thread_pool *pool, kernel_function *kernel, const kernel_argument *args,
                     int32_t groups, double work) {
  if (groups == 1) {
    kernel(args, 0, 1);
    return;
  }
  pool_post(pool, kernel, args, groups);
  pool_take_part(pool, work, NO_DEADLINE, 0);
  pool_wait(pool, NO_DEADLINE);
}

#endif
