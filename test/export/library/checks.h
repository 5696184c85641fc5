// What the clients that check a library share. They print only what is wrong.

#include "program.h"

#include <stdlib.h>
#include <string.h>

#define CHECK(test)                                                                                          \
  do {                                                                                                       \
    if (!(test)) fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #test), exit(1);                         \
  } while (0)
#define OK(call) CHECK((call) == KENAZ_SUCCESS)
#define FAILS(call, code, words) CHECK((call) == (code) && said(ctx, words))
#define REFUSED(call, words) FAILS(call, KENAZ_OTHER_ERROR, words)

#define COUNT(...) (int64_t)(sizeof((int32_t[]){__VA_ARGS__}) / sizeof(int32_t))
#define INTS(...) kenaz_new_i32_1d(ctx, (int32_t[]){__VA_ARGS__}, COUNT(__VA_ARGS__))
// Frees the array.
#define HOLDS(array, ...) CHECK(holds(ctx, array, (int32_t[]){__VA_ARGS__}, COUNT(__VA_ARGS__)))

typedef struct kenaz_context context;
typedef struct kenaz_context_config config;
typedef struct kenaz_i32_1d ints;

static inline bool said(context *ctx, const char *words) {
  char *error = kenaz_context_get_error(ctx);
  const bool found = error && strstr(error, words);
  if (!found) fprintf(stderr, "The message is: %s\n", error ? error : "none");
  free(error);
  return found && !kenaz_context_get_error(ctx);
}

static inline bool holds(context *ctx, ints *array, const int32_t *expected, int64_t count) {
  int32_t values[16];
  return kenaz_shape_i32_1d(ctx, array)[0] == count && !kenaz_values_i32_1d(ctx, array, values) &&
         !kenaz_free_i32_1d(ctx, array) && memcmp(values, expected, (size_t)count * sizeof *values) == 0;
}

// The number after a key of the report, or -1.
static inline long reported(context *ctx, const char *key) {
  char *report = kenaz_context_report(ctx);
  const char *at = strstr(report, key);
  const long number = at ? atol(at + strlen(key) + 2) : -1;
  free(report);
  return number;
}

// Frees the config.
static inline context *opened(config *cfg) {
  context *ctx = kenaz_context_new(cfg);
  kenaz_context_config_free(cfg);
  char *error = kenaz_context_get_error(ctx);
  if (error) fprintf(stderr, "%s\n", error), exit(1);
  return ctx;
}

static inline void close_empty(context *ctx) {
  OK(kenaz_context_clear_caches(ctx));
  CHECK(reported(ctx, "liveBytes") == 0 && reported(ctx, "reservedBytes") == 0);
  kenaz_context_free(ctx);
}
