// Opening and closing a context, and what can be asked of one.

#ifndef KENAZ_LIBRARY_LIFETIME_H
#define KENAZ_LIBRARY_LIFETIME_H

#include "library-steps.h"

static int open_context(struct kenaz_context *ctx, void *queue) {
  const struct kenaz_context_config *cfg = ctx->cfg;
  ctx->debugging = cfg->numbers[WANTS_DEBUGGING];
  ctx->profiling = cfg->numbers[WANTS_PROFILING];
  ctx->logging = cfg->numbers[WANTS_LOGGING] || ctx->debugging;
  ctx->log = stderr;
  ctx->memory_limit = cfg->memory_limit ? cfg->memory_limit : SIZE_MAX;
  // One more of each, since none may give NULL.
  ctx->tables = calloc((size_t)this_program.table_count + 1, sizeof *ctx->tables);
  ctx->kept = calloc((size_t)this_program.kept_count + 1, sizeof *ctx->kept);
  ctx->profiles = calloc((size_t)this_program.kernel_count + 1, sizeof *ctx->profiles);
  if (cfg->incomplete || !ctx->tables || !ctx->kept || !ctx->profiles) return NO_HOST_MEMORY(ctx);
  PASS_ON(device_open(ctx, queue ? queue : cfg->queue));
  ctx->status = device_allocate(ctx, SMALLEST_BLOCK);
  return ctx->status ? KENAZ_SUCCESS
                     : FAILURE(ctx, KENAZ_OUT_OF_MEMORY, "Out of memory: the device has no room at all.");
}

static struct kenaz_context *context_on_queue(struct kenaz_context_config *cfg, void *queue) {
  struct kenaz_context *ctx = cfg ? calloc(1, sizeof *ctx) : NULL;
  if (!ctx) return NULL;
  pthread_mutex_init(&ctx->lock, NULL);
  ctx->cfg = cfg;
  pthread_mutex_lock(&cfg->lock);
  cfg->holders++;
  ctx->opened = open_context(ctx, queue) == KENAZ_SUCCESS;
  pthread_mutex_unlock(&cfg->lock);
  return ctx;
}

struct kenaz_context *kenaz_context_new(struct kenaz_context_config *cfg) {
  return context_on_queue(cfg, NULL);
}

#ifdef KENAZ_BACKEND_opencl
struct kenaz_context *kenaz_context_new_with_command_queue(struct kenaz_context_config *cfg,
                                                           cl_command_queue queue) {
  return context_on_queue(cfg, queue);
}
#endif

void kenaz_context_free(struct kenaz_context *ctx) {
  if (!ctx) return;
  empty_caches(ctx);
  if (ctx->status) device_release(ctx->status, false);
  device_close(ctx->device);
  kenaz_context_config_free(ctx->cfg);
  pthread_mutex_destroy(&ctx->lock);
  free(ctx->tables);
  free(ctx->kept);
  free(ctx->profiles);
  free(ctx->error);
  free(ctx);
}

int kenaz_context_sync(struct kenaz_context *ctx) { return LOCKED(ctx, device_sync(ctx)); }

int kenaz_context_clear_caches(struct kenaz_context *ctx) {
  return LOCKED(ctx, (empty_caches(ctx), device_sync(ctx)));
}

char *kenaz_context_get_error(struct kenaz_context *ctx) {
  if (!ctx) return copy_of_string("There is no context: there was no memory for it, or no config.");
  pthread_mutex_lock(&ctx->lock);
  char *error = ctx->has_error && !ctx->error ? copy_of_string("Out of memory.") : ctx->error;
  ctx->has_error = ctx->has_error && !error;
  ctx->error = NULL;
  pthread_mutex_unlock(&ctx->lock);
  return error;
}

void kenaz_context_set_logging_file(struct kenaz_context *ctx, FILE *file) {
  SET_LOCKED(ctx, log, file ? file : stderr);
}
void kenaz_context_pause_profiling(struct kenaz_context *ctx) { SET_LOCKED(ctx, paused, true); }
void kenaz_context_unpause_profiling(struct kenaz_context *ctx) { SET_LOCKED(ctx, paused, false); }

// One event for each kernel, with the time of all its runs.
static void report_events(struct kenaz_context *ctx, struct rope *rope) {
  const char *separator = "";
  for (int k = 0; k < this_program.kernel_count; k++) {
    const struct kernel_profile profile = ctx->profiles[k];
    if (profile.runs == 0) continue;
    rope_add(rope, "%s{\"name\":\"%s\",\"entry\":", separator, this_program.kernels[k].name);
    rope_add_json(rope, this_program.kernels[k].entry);
    rope_add(rope, ",\"description\":");
    rope_add_json(rope, this_program.kernels[k].location);
    // In whole numbers, since the locale may write a decimal comma.
    const int64_t time = (int64_t)(profile.microseconds * 1000);
    rope_add(rope, ",\"runs\":%" PRId64 ",\"duration\":%" PRId64 ".%03d}", profile.runs, time / 1000,
             (int)(time % 1000));
    ctx->profiles[k] = (struct kernel_profile){0, 0};
    separator = ",";
  }
}

char *kenaz_context_report(struct kenaz_context *ctx) {
  if (context_enter(ctx)) return context_leave(ctx, 0), NULL;
  struct rope rope = {0};
  rope_add(&rope, "{\"memory\":{\"default space\":%zu},\"events\":[", ctx->peak_bytes);
  report_events(ctx, &rope);
  rope_add(&rope, "],\"kenaz\":{\"compilations\":%" PRId64 ",\"launches\":%" PRId64, ctx->compilations,
           ctx->launches);
  rope_add(&rope, ",\"bytesToDevice\":%" PRId64 ",\"bytesFromDevice\":%" PRId64, ctx->bytes_to_device,
           ctx->bytes_from_device);
  rope_add(&rope, ",\"liveBytes\":%zu,\"peakBytes\":%zu,\"reservedBytes\":%zu}}", ctx->live_bytes,
           ctx->peak_bytes, ctx->reserved_bytes);
  char *report = rope_finish(&rope);
  context_leave(ctx, report ? KENAZ_SUCCESS : NO_HOST_MEMORY(ctx));
  return report;
}

#endif
