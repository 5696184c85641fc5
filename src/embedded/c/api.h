#ifndef KENAZ_API_H
#define KENAZ_API_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

// Status codes. After a failure, kenaz_context_get_error says why, and the context and every value stay
// usable.
#define KENAZ_SUCCESS 0
#define KENAZ_OTHER_ERROR 1   // A wrong argument, or a failure of the device.
#define KENAZ_PROGRAM_ERROR 2 // A failed bounds, size, division or assert check.
#define KENAZ_OUT_OF_MEMORY 3

// A config holds the settings from which contexts are made. It copies the strings that it is given.
struct kenaz_context_config;

// Gives NULL if there is no memory.
struct kenaz_context_config *kenaz_context_config_new(void);
void kenaz_context_config_free(struct kenaz_context_config *cfg);
// Logs, and waits for each kernel.
void kenaz_context_config_set_debugging(struct kenaz_context_config *cfg, int flag);
// Times each kernel, for the report.
void kenaz_context_config_set_profiling(struct kenaz_context_config *cfg, int flag);
void kenaz_context_config_set_logging(struct kenaz_context_config *cfg, int flag);
// Keeps built OpenCL kernels between runs. Kernels in C have nothing to keep.
void kenaz_context_config_set_cache_file(struct kenaz_context_config *cfg, const char *path);
// The most that arrays may take at one time. Zero means no limit.
void kenaz_context_config_set_memory_limit(struct kenaz_context_config *cfg, size_t bytes);

// Tuning parameters may change at any time, and reach the contexts that were made from the config. Zero means
// the default. This fails on an unknown name, and on a new value for a group_size or tile_size: those are
// part of the code.
int kenaz_context_config_set_tuning_param(struct kenaz_context_config *cfg, const char *name, size_t value);
int kenaz_get_tuning_param_count(void);
const char *kenaz_get_tuning_param_name(int index);
// "threshold", "num_groups", "group_size" or "tile_size".
const char *kenaz_get_tuning_param_class(int index);

// A context holds the device and its memory. Any thread may use it, and calls take turns.
struct kenaz_context;

// Gives NULL if there is no memory. Otherwise ask kenaz_context_get_error whether it opened, and free it
// either way.
struct kenaz_context *kenaz_context_new(struct kenaz_context_config *cfg);
// Free its arrays and opaque values first.
void kenaz_context_free(struct kenaz_context *ctx);
// Waits for the device. Results are valid without this, but a time is not.
int kenaz_context_sync(struct kenaz_context *ctx);
// Takes the message of the last failure, for the caller to free. Gives NULL if there is none.
char *kenaz_context_get_error(struct kenaz_context *ctx);
// Peak memory, counters, and the kernels' times since the last report, as JSON for the caller to free.
char *kenaz_context_report(struct kenaz_context *ctx);
void kenaz_context_pause_profiling(struct kenaz_context *ctx);
void kenaz_context_unpause_profiling(struct kenaz_context *ctx);
// In place of standard error.
void kenaz_context_set_logging_file(struct kenaz_context *ctx, FILE *file);
// Gives back the memory that is kept for later calls.
int kenaz_context_clear_caches(struct kenaz_context *ctx);

#ifdef __cplusplus
}
#endif

#endif
