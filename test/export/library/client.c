// Checks a library of program.ts, on any backend. It is linked with --wrap for
// each allocating function.

#include "checks.h"

#include <pthread.h>

// While this is positive, each allocation counts it down, and the one that
// reaches 0 fails.
static int countdown;

static bool is_denied(void) { return countdown > 0 && --countdown == 0; }

void *__real_malloc(size_t), *__real_calloc(size_t, size_t),
    *__real_realloc(void *, size_t);
int __real_posix_memalign(void **, size_t, size_t);
void *__wrap_malloc(size_t size) {
  return is_denied() ? NULL : __real_malloc(size);
}
void *__wrap_calloc(size_t count, size_t size) {
  return is_denied() ? NULL : __real_calloc(count, size);
}
void *__wrap_realloc(void *old, size_t size) {
  return is_denied() ? NULL : __real_realloc(old, size);
}
int __wrap_posix_memalign(void **out, size_t align, size_t size) {
  return is_denied() ? 1 : __real_posix_memalign(out, align, size);
}

static config *new_config(void) {
  config *cfg = kenaz_context_config_new();
#ifdef KENAZ_BACKEND_multicore
  if (cfg)
    kenaz_context_config_set_num_threads(cfg, 3);
#endif
  return cfg;
}

// 0, 1, 2 and so on.
static ints *counting(context *ctx, int32_t count) {
  int32_t *values = __real_malloc((size_t)count * sizeof *values);
  for (int32_t k = 0; k < count; k++)
    values[k] = k;
  ints *array = kenaz_new_i32_1d(ctx, values, count);
  free(values);
  return array;
}

static void values_never_change(context *ctx) {
  ints *xs = INTS(1, 2, 3), *ys = INTS(4, 5, 6), *a, *b;
  OK(kenaz_entry_same(ctx, &a, &b, xs));
  HOLDS(a, 1, 2, 3);
  OK(kenaz_entry_update(ctx, &a, b, 1));
  HOLDS(a, 1, -1, 3);
  HOLDS(b, 1, 2, 3);
  OK(kenaz_entry_alternate(ctx, &a, &b, xs, ys, 601));
  HOLDS(a, 304, 305, 306);
  HOLDS(b, 302, 303, 304);
  HOLDS(xs, 1, 2, 3);
  HOLDS(ys, 4, 5, 6);
  for (int k = 0; k < 2; k++) {
    OK(kenaz_entry_primes(ctx, &a));
#ifndef KENAZ_BACKEND_opencl
    ((int32_t *)kenaz_values_raw_i32_1d(ctx, a))[0]--;
    HOLDS(a, 1, 3, 5, 7);
#else
    HOLDS(a, 2, 3, 5, 7);
#endif
  }
#ifndef KENAZ_BACKEND_opencl
  int32_t own[] = {8, 9};
  xs = kenaz_new_raw_i32_1d(ctx, (unsigned char *)own, 2);
  OK(kenaz_entry_same(ctx, &a, &b, xs));
  own[0] = 0;
  HOLDS(xs, 0, 9);
  HOLDS(a, 8, 9);
  HOLDS(b, 8, 9);
  unsigned char file[] = {0, 1, 2, 3, 4, 5};
  struct kenaz_u8_1d *pixels = kenaz_new_raw_u8_1d(ctx, file + 1, 5);
  OK(kenaz_entry_reds(ctx, &a, pixels, 2));
  HOLDS(a, 1, 5);
  OK(kenaz_free_u8_1d(ctx, pixels));
#endif
}

static void failures(context *ctx) {
  ints *xs = INTS(1, 2, 3), *indices = INTS(0, 7),
       *none = kenaz_new_i32_1d(ctx, NULL, 0), *out = NULL;
  int32_t number = 5;
  FAILS(kenaz_entry_gather(ctx, &out, xs, indices), KENAZ_PROGRAM_ERROR,
        "Index 7 is out of bounds for an array of length 3. (at ");
  FAILS(kenaz_entry_update(ctx, &out, xs, -2), KENAZ_PROGRAM_ERROR, "Index -2");
  FAILS(kenaz_entry_a__b__________s__(ctx, &number, 0), KENAZ_PROGRAM_ERROR,
        "failed: 100%v %s %n \"q\" */ ?\?/ \\ \xc3\xa9\n7 (at ");
  REFUSED(kenaz_entry_dot(ctx, &number, xs, indices),
          "Entry \"dot\", parameter 2: expected size 3, which \"n\" already "
          "is, in dimension 1 of array(i32, "
          "\"n\"), but got size 2.");
  REFUSED(kenaz_entry_dot(ctx, &number, xs, NULL),
          "parameter 2: expected []i32, but got NULL");
  REFUSED(kenaz_entry_dot(ctx, NULL, xs, xs), "a place for result 1");
  REFUSED(kenaz_index_i32_1d(ctx, &number, xs, 3),
          "Index 3 is out of bounds for size 3");
  REFUSED(kenaz_values_f32_1d(ctx, (struct kenaz_f32_1d *)xs, NULL),
          "Expected []f32, but got []i32");
  CHECK(!kenaz_new_i32_1d(ctx, &number, -1) && said(ctx, "but got -1"));
  CHECK(!kenaz_new_i32_1d(ctx, NULL, 1) && said(ctx, "expected data"));
  CHECK(!kenaz_new_f32_2d(ctx, (float[]){0}, 1 << 16, 1 << 15) &&
        said(ctx, "at most 2147483647 elements"));
  CHECK(out == NULL && number == 5);

  OK(kenaz_entry_dot(ctx, &number, none, none));
  CHECK(number == 0);
  OK(kenaz_entry_gather(ctx, &out, indices, none));
  CHECK(kenaz_shape_i32_1d(ctx, out)[0] == 0);
  OK(kenaz_values_i32_1d(ctx, out, NULL));
  OK(kenaz_free_i32_1d(ctx, out) | kenaz_free_i32_1d(ctx, none) |
     kenaz_free_i32_1d(ctx, NULL));
  OK(kenaz_free_i32_1d(ctx, indices) | kenaz_free_i32_1d(ctx, xs));
}

static void ragged_arrays(context *ctx) {
  ints *data = INTS(1, 2, 3), *sums, *offsets = INTS(0, 2, 2, 3);
  ints *wrong[] = {kenaz_new_i32_1d(ctx, NULL, 0), INTS(1, 3), INTS(0, 4, 3),
                   INTS(0, 2)};
  const char *reasons[] = {"none", "a first offset of 1",
                           "3 after 4 at index 2", "a last offset of 2"};
  struct kenaz_opaque_ragged_i32 *rows, *back;
  for (int k = 0; k < 4; k++) {
    REFUSED(kenaz_new_opaque_ragged_i32(ctx, &rows, wrong[k], data),
            reasons[k]);
    OK(kenaz_free_i32_1d(ctx, wrong[k]));
  }
  OK(kenaz_new_opaque_ragged_i32(ctx, &rows, offsets, data));
  OK(kenaz_free_i32_1d(ctx, offsets) | kenaz_free_i32_1d(ctx, data));
  OK(kenaz_entry_rows(ctx, &sums, &back, rows));
  OK(kenaz_project_opaque_ragged_i32_offsets(ctx, &offsets, back));

  char bytes[256];
  void *place = bytes;
  size_t size;
  OK(kenaz_store_opaque_ragged_i32(ctx, back, &place, &size));
  CHECK(!kenaz_restore_opaque_shape(ctx, bytes) &&
        said(ctx, "not a stored value of type shape"));
  // The last offset lies before the data's size and its three elements.
  bytes[size - 24] = 9;
  CHECK(!kenaz_restore_opaque_ragged_i32(ctx, bytes) &&
        said(ctx, "a last offset of 9"));
  OK(kenaz_free_opaque_ragged_i32(ctx, rows) |
     kenaz_free_opaque_ragged_i32(ctx, back));
  HOLDS(sums, 3, 0, 3);
  HOLDS(offsets, 0, 2, 2, 3);
}

static void records(context *ctx) {
  const float cells[] = {1, 2, 3, 4, 5, 6};
  struct kenaz_bool_1d *closed =
      kenaz_new_bool_1d(ctx, (bool[]){false, true}, 2);
  struct kenaz_i64_1d *tags =
      kenaz_new_i64_1d(ctx, (int64_t[]){-5, INT64_C(1) << 40}, 2);
  struct kenaz_f32_2d *corners[] = {kenaz_new_f32_2d(ctx, cells, 3, 2),
                                    kenaz_new_f32_2d(ctx, cells, 2, 3),
                                    kenaz_new_f32_2d(ctx, cells, 2, 2)};
  struct kenaz_opaque_arr1d_shape *shapes;
  int64_t tag;
  REFUSED(kenaz_zip_opaque_arr1d_shape(ctx, &shapes, closed, corners[0], tags),
          "columns of one size in dimension 1, but got sizes 2 and 3");
  OK(kenaz_zip_opaque_arr1d_shape(ctx, &shapes, closed, corners[1], tags));
  REFUSED(kenaz_entry_tags(ctx, &tag, shapes),
          "expected size 2 in dimension 2");
  OK(kenaz_free_opaque_arr1d_shape(ctx, shapes));
  OK(kenaz_zip_opaque_arr1d_shape(ctx, &shapes, closed, corners[2], tags));
  OK(kenaz_entry_tags(ctx, &tag, shapes));
  CHECK(tag == (INT64_C(1) << 40) - 5);

  struct kenaz_opaque_shape *shape;
  struct kenaz_f32_1d *row;
  void *bytes = NULL;
  float cell;
  bool is_closed;
  OK(kenaz_index_opaque_arr1d_shape(ctx, &shape, shapes, 1));
  OK(kenaz_store_opaque_shape(ctx, shape, &bytes, NULL) ||
     kenaz_free_opaque_shape(ctx, shape));
  shape = kenaz_restore_opaque_shape(ctx, bytes);
  free(bytes);
  OK(kenaz_project_opaque_shape_corners(ctx, &row, shape) ||
     kenaz_index_f32_1d(ctx, &cell, row, 1));
  OK(kenaz_project_opaque_shape_tag(ctx, &tag, shape) ||
     kenaz_project_opaque_shape_closed(ctx, &is_closed, shape));
  CHECK(cell == 4 && tag == INT64_C(1) << 40 && is_closed);

  struct kenaz_opaque_tup0 *empty;
  OK(kenaz_new_opaque_tup0(ctx, &empty) || kenaz_entry_nothing(ctx, empty) ||
     kenaz_free_opaque_tup0(ctx, empty));
  for (int k = 0; k < 3; k++)
    OK(kenaz_free_f32_2d(ctx, corners[k]));
  OK(kenaz_free_f32_1d(ctx, row) | kenaz_free_opaque_shape(ctx, shape) |
     kenaz_free_opaque_arr1d_shape(ctx, shapes));
  OK(kenaz_free_bool_1d(ctx, closed) | kenaz_free_i64_1d(ctx, tags));
}

static void memory_is_reused(context *ctx) {
  ints *xs = counting(ctx, 20000), *out;
  const long live = reported(ctx, "liveBytes");
  long reserved = 0;
  for (int k = 0; k < 3; k++) {
    OK(kenaz_entry_few(ctx, &out, xs));
    // A short result does not keep the room that a long one would need.
    CHECK(reported(ctx, "liveBytes") == live + 12);
    HOLDS(out, 0, 1, 2);
    CHECK(k == 0 || reported(ctx, "reservedBytes") == reserved);
    reserved = reported(ctx, "reservedBytes");
  }
  OK(kenaz_free_i32_1d(ctx, xs));
}

#define TWELVE(x) x, x, x, x, x, x, x, x, x, x, x, x

static void memory_limit(context *other) {
  config *cfg = new_config();
  kenaz_context_config_set_memory_limit(cfg, 1 << 24);
  OK(kenaz_context_config_set_tuning_param(cfg, "default_threshold", 1));
  context *ctx = opened(cfg);
  ints *lengths = INTS(1, 5, TWELVE(3000)), *huge = INTS(1, 1 << 23), *out;
  long launches[3] = {0};
  for (int k = 1; k < 3; k++) {
    OK(kenaz_entry_doubling(ctx, &out, lengths));
    HOLDS(out, 1, 8, TWELVE(4096));
    launches[k] = reported(ctx, "launches");
  }
  // The second call knows how much scratch memory the first needed.
  CHECK(launches[2] - launches[1] < launches[1]);
  FAILS(kenaz_entry_doubling(ctx, &out, huge), KENAZ_OUT_OF_MEMORY,
        "Out of memory");
  CHECK(!counting(ctx, 1 << 22) &&
        said(ctx, "would pass the memory limit of 16777216"));
  OK(kenaz_entry_doubling(ctx, &out, lengths));
  HOLDS(out, 1, 8, TWELVE(4096));
  CHECK(kenaz_entry_few(other, &out, lengths) == KENAZ_OTHER_ERROR &&
        said(other, "a value of another context"));
  OK(kenaz_free_i32_1d(ctx, lengths) | kenaz_free_i32_1d(ctx, huge));
  close_empty(ctx);
}

static void tuning_and_profiling(void) {
  config *cfg = new_config();
  kenaz_context_config_set_profiling(cfg, 1);
  context *ctx = kenaz_context_new(cfg);
  ints *xs = counting(ctx, 1000);
  int32_t total;
  CHECK(!kenaz_get_tuning_param_name(-1) &&
        !kenaz_get_tuning_param_class(kenaz_get_tuning_param_count()));
  CHECK(kenaz_context_config_set_tuning_param(cfg, "dot.unknown_0", 1) ==
        KENAZ_OTHER_ERROR);
  // Long pieces, which take one launch, and then short ones, which a further
  // launch must join.
  long launches[3] = {0};
  for (int round = 1; round < 3; round++) {
    for (int k = 0; k < kenaz_get_tuning_param_count(); k++) {
      const char *name = kenaz_get_tuning_param_name(k),
                 *class = kenaz_get_tuning_param_class(k);
      const size_t value = strcmp(class, "threshold") != 0 ? 7
                           : round == 1                    ? SIZE_MAX
                                                           : 1;
      CHECK(kenaz_context_config_set_tuning_param(cfg, name, value) ==
            (strstr(class, "_size") != NULL));
    }
    OK(kenaz_entry_dot(ctx, &total, xs, xs));
    CHECK(total == 332833500);
    CHECK(reported(ctx, "runs") == 1 && reported(ctx, "runs") == -1);
    launches[round] = reported(ctx, "launches");
  }
  CHECK(launches[2] - launches[1] > launches[1]);
  kenaz_context_pause_profiling(ctx);
  OK(kenaz_entry_dot(ctx, &total, xs, xs));
  CHECK(reported(ctx, "runs") == -1);
  kenaz_context_unpause_profiling(ctx);
  OK(kenaz_entry_dot(ctx, &total, xs, xs) | kenaz_free_i32_1d(ctx, xs));
  char *report = kenaz_context_report(ctx);
  puts(report);
  free(report);
  close_empty(ctx);
  kenaz_context_config_free(cfg);
}

struct job {
  context *ctx;
  config *cfg;
  ints *shared;
};

static void *work(void *argument) {
  const struct job *job = argument;
  context *ctx = job->ctx;
  for (int k = 0; k < 10; k++) {
    ints *indices = INTS(k, 400000 - 1), *wrong = INTS(-1), *out;
    int32_t total;
    OK(kenaz_context_config_set_tuning_param(job->cfg, "default_threshold",
                                             (size_t)k % 2 * 1000));
    OK(kenaz_entry_dot(ctx, &total, job->shared, job->shared));
    CHECK((uint32_t)total == (uint32_t)(INT64_C(399999) * 400000 * 799999 / 6));
    CHECK(kenaz_entry_gather(ctx, &out, job->shared, wrong) ==
          KENAZ_PROGRAM_ERROR);
    free(kenaz_context_get_error(ctx));
    OK(kenaz_entry_gather(ctx, &out, job->shared, indices));
    HOLDS(out, k, 400000 - 1);
    OK(kenaz_free_i32_1d(ctx, indices) | kenaz_free_i32_1d(ctx, wrong) |
       kenaz_context_clear_caches(ctx));
    free(kenaz_context_report(ctx));
  }
  return NULL;
}

// Four threads on two contexts of one config.
static void threads(void) {
  config *cfg = new_config();
  struct job jobs[2];
  pthread_t started[4];
  for (int k = 0; k < 2; k++) {
    context *ctx = kenaz_context_new(cfg);
    jobs[k] = (struct job){ctx, cfg, counting(ctx, 400000)};
  }
  for (int k = 0; k < 4; k++)
    CHECK(pthread_create(&started[k], NULL, work, &jobs[k % 2]) == 0);
  for (int k = 0; k < 4; k++)
    pthread_join(started[k], NULL);
  for (int k = 0; k < 2; k++) {
    OK(kenaz_free_i32_1d(jobs[k].ctx, jobs[k].shared));
    close_empty(jobs[k].ctx);
  }
  kenaz_context_config_free(cfg);
}

// Stops at the first failure, and frees what it has made.
static int many_calls(context *ctx) {
  ints *xs = INTS(0, 2, 3), *a = NULL, *b = NULL, *c = NULL, *d = NULL,
       *e = NULL;
  struct kenaz_opaque_ragged_i32 *rows = NULL, *back = NULL, *restored = NULL;
  void *bytes = NULL;
  int32_t cell = 0;
  int code =
      xs ? kenaz_entry_alternate(ctx, &a, &b, xs, xs, 3) : KENAZ_OUT_OF_MEMORY;
  if (!code)
    code = kenaz_entry_primes(ctx, &c);
  if (!code)
    code = kenaz_entry_doubling(ctx, &d, c);
  if (!code)
    code = kenaz_new_opaque_ragged_i32(ctx, &rows, xs, b);
  if (!code)
    code = kenaz_store_opaque_ragged_i32(ctx, rows, &bytes, NULL);
  if (!code)
    code = (restored = kenaz_restore_opaque_ragged_i32(ctx, bytes))
               ? 0
               : KENAZ_OUT_OF_MEMORY;
  if (!code)
    code = kenaz_entry_rows(ctx, &e, &back, restored);
  if (!code)
    code = kenaz_index_i32_1d(ctx, &cell, e, 0);
  CHECK(code || cell == 6);
  ints *arrays[] = {xs, a, b, c, d, e};
  for (int k = 0; k < 6; k++)
    OK(kenaz_free_i32_1d(ctx, arrays[k]));
  OK(kenaz_free_opaque_ragged_i32(ctx, rows) |
     kenaz_free_opaque_ragged_i32(ctx, back) |
     kenaz_free_opaque_ragged_i32(ctx, restored));
  free(bytes);
  return code;
}

static void each_allocation_fails(context *ctx) {
  int failed = 0;
  for (int turn = 1, left = 0; left == 0; turn++) {
    OK(kenaz_context_clear_caches(ctx));
    countdown = turn;
    const int code = many_calls(ctx);
    left = countdown, countdown = 0;
    if (code)
      FAILS(code, KENAZ_OUT_OF_MEMORY, "Out of memory");
    failed += code != 0;
    OK(many_calls(ctx));
  }
  CHECK(failed > 20);
}

static void opening_fails(void) {
  for (int turn = 1, left = 0; left == 0; turn++) {
    countdown = turn;
    config *cfg = new_config();
    if (cfg)
      kenaz_context_config_set_cache_file(cfg, "/dev/null");
    context *ctx = kenaz_context_new(cfg);
    left = countdown, countdown = 0;
    char *error = kenaz_context_get_error(ctx);
    CHECK(error ? !left && strstr(error, "memory") : ctx != NULL);
    if (error && ctx)
      CHECK(!INTS(1) && said(ctx, "failed to open"));
    free(error);
    kenaz_context_free(ctx);
    kenaz_context_config_free(cfg);
  }
}

// With an argument, it leaves out what is slow on a driver.
int main(int count, char **words) {
  (void)words;
  context *ctx = opened(new_config());
  values_never_change(ctx);
  failures(ctx);
  ragged_arrays(ctx);
  records(ctx);
  memory_is_reused(ctx);
  memory_limit(ctx);
  tuning_and_profiling();
  if (count == 1)
    threads(), each_allocation_fails(ctx), opening_fails();
  close_empty(ctx);
  return 0;
}
