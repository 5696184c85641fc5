// What a context holds, its lock, and how failures are recorded. A function that can fail gives a status
// code.

#ifndef KENAZ_LIBRARY_CONTEXT_H
#define KENAZ_LIBRARY_CONTEXT_H

#include "library-config.h"

#include <inttypes.h>

enum { MOST_IDLE_BLOCKS = 256 };

struct kernel_profile {
  int64_t runs;
  double microseconds;
};

struct kenaz_context {
  pthread_mutex_t lock;
  struct kenaz_context_config *cfg;
  bool opened, debugging, profiling, paused, logging;
  FILE *log;
  // There may have been no memory for the message.
  bool has_error;
  char *error;

  struct device *device;
  int32_t workers;
  size_t largest_block;

  size_t memory_limit, live_bytes, peak_bytes, reserved_bytes, idle_bytes;
  // Memory that nothing holds, oldest first.
  struct block *idle[MOST_IDLE_BLOCKS];
  int idle_count;
  struct block **tables;

  // Where kernels report a failed check, and the messages of the running entry's.
  void *status;
  bool status_clear, status_unchecked;
  const char *const *failures;
  unsigned rounds;
  // The registers that outlast a call.
  kernel_argument *kept;

  int64_t compilations, launches, bytes_to_device, bytes_from_device;
  struct kernel_profile *profiles;
};

// Leaves the function if a call fails.
#define PASS_ON(call)                                                                                        \
  do {                                                                                                       \
    const int passed_on = (call);                                                                            \
    if (passed_on) return passed_on;                                                                         \
  } while (0)

SHARED void keep_error(struct kenaz_context *ctx, struct rope *message) {
  free(ctx->error);
  ctx->error = rope_finish(message);
  ctx->has_error = true;
}

SHARED FORMATS(2) void record_error(struct kenaz_context *ctx, const char *format, ...) {
  struct rope message = {0};
  va_list values;
  va_start(values, format);
  rope_add_list(&message, format, values);
  va_end(values);
  keep_error(ctx, &message);
}

// A macro, so that compilers see that it never gives success.
#define FAILURE(ctx, code, ...) (record_error(ctx, __VA_ARGS__), code)
#define REFUSAL(ctx, ...) FAILURE(ctx, KENAZ_OTHER_ERROR, __VA_ARGS__)
#define NO_HOST_MEMORY(ctx) FAILURE(ctx, KENAZ_OUT_OF_MEMORY, "Out of memory: the host has no room.")

SHARED FORMATS(2) void context_log(struct kenaz_context *ctx, const char *format, ...) {
  if (!ctx->logging) return;
  va_list values;
  va_start(values, format);
  vfprintf(ctx->log, format, values);
  va_end(values);
  fputc('\n', ctx->log);
}

// Takes the lock, even if it fails.
SHARED int context_enter(struct kenaz_context *ctx) {
  pthread_mutex_lock(&ctx->lock);
  if (ctx->opened) return KENAZ_SUCCESS;
  return ctx->has_error ? KENAZ_OTHER_ERROR
                        : REFUSAL(ctx, "This context failed to open, and can only be freed.");
}

SHARED int context_leave(struct kenaz_context *ctx, int code) {
  pthread_mutex_unlock(&ctx->lock);
  return code;
}

// The status of `call`, which is made under the context's lock.
#define LOCKED(ctx, call) context_leave(ctx, context_enter(ctx) ? KENAZ_OTHER_ERROR : (call))

#endif
