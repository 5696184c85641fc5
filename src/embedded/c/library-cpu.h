// The processor as a device. Nothing is queued: an operation is over when it returns.

#ifndef KENAZ_LIBRARY_CPU_H
#define KENAZ_LIBRARY_CPU_H

#include "library-context.h"
#include "memory.h"
#include "pool-copy.h"

#include <sched.h>
#include <unistd.h>

struct device {
  struct thread_pool *pool;
};

#ifdef KENAZ_BACKEND_multicore
void kenaz_context_config_set_num_threads(struct kenaz_context_config *cfg, int count) {
  SET_LOCKED(cfg, numbers[WANTED_THREADS], count);
}

static int thread_count(const struct kenaz_context_config *cfg) {
  if (cfg->numbers[WANTED_THREADS] > 0) return cfg->numbers[WANTED_THREADS];
#ifdef CPU_COUNT
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
#endif
  return (int)sysconf(_SC_NPROCESSORS_ONLN);
}
#else
#define thread_count(cfg) 1
#endif

SHARED int device_open(struct kenaz_context *ctx, void *queue) {
  (void)queue;
  if (!(ctx->device = calloc(1, sizeof *ctx->device))) return NO_HOST_MEMORY(ctx);
  if (!(ctx->device->pool = pool_new(thread_count(ctx->cfg)))) return NO_HOST_MEMORY(ctx);
  ctx->workers = ctx->device->pool->size;
  const double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  ctx->largest_block = installed > 0 && installed < (double)(SIZE_MAX / 2) ? (size_t)installed : SIZE_MAX / 2;
  context_log(ctx, "Using %d threads.", (int)ctx->workers);
  return KENAZ_SUCCESS;
}

SHARED void device_close(struct device *device) {
  if (device) pool_free(device->pool);
  free(device);
}

SHARED void *device_allocate(struct kenaz_context *ctx, size_t bytes) {
  (void)ctx;
  return array_memory(bytes);
}

SHARED int device_borrow(struct kenaz_context *ctx, void *memory, size_t bytes) {
  (void)ctx, (void)memory, (void)bytes;
  return KENAZ_SUCCESS;
}

SHARED void device_release(void *memory, bool borrowed) {
  if (!borrowed) free_array_memory(memory);
}

SHARED int device_copy(struct kenaz_context *ctx, void *to, void *from, size_t offset, size_t bytes) {
  pool_copy(ctx->device->pool, to, (const char *)from + offset, bytes);
  return KENAZ_SUCCESS;
}

SHARED int device_write(struct kenaz_context *ctx, void *to, const void *from, size_t bytes) {
  pool_copy(ctx->device->pool, to, from, bytes);
  return KENAZ_SUCCESS;
}

SHARED int device_read(struct kenaz_context *ctx, void *to, void *from, size_t offset, size_t bytes) {
  return device_copy(ctx, to, from, offset, bytes);
}

SHARED int device_clear(struct kenaz_context *ctx, void *memory, size_t bytes) {
  (void)ctx;
  memset(memory, 0, bytes);
  return KENAZ_SUCCESS;
}

SHARED int device_launch(struct kenaz_context *ctx, int kernel, const kernel_argument *args, int32_t groups,
                         double work, double *microseconds) {
  const int64_t start = microseconds ? nanoseconds() : 0;
  pool_run(ctx->device->pool, this_program.kernels[kernel].function, args, groups, work);
  if (microseconds) *microseconds += (double)(nanoseconds() - start) / 1000;
  return KENAZ_SUCCESS;
}

SHARED int device_sync(struct kenaz_context *ctx) {
  (void)ctx;
  return KENAZ_SUCCESS;
}

#endif
