// A client of Futhark's header for common.fut. It prints all that it can see, but for the wording of
// messages.

#include "theirs.h"

#include <stdlib.h>
#include <string.h>

static struct futhark_context *ctx;

static void show(const char *call, int code) {
  char *error = futhark_context_get_error(ctx);
  printf("%.28s: %d, %s\n", call, code, error ? "a message" : "no message");
  free(error);
}
#define SHOW(call) show(#call, futhark_##call)
#define WAIT(call) show(#call, futhark_##call | futhark_context_sync(ctx))

static void show_integers(struct futhark_i32_1d *array) {
  int32_t values[8];
  WAIT(values_i32_1d(ctx, array, values));
  for (int64_t k = 0; k < futhark_shape_i32_1d(ctx, array)[0]; k++) printf("  %d\n", values[k]);
  SHOW(free_i32_1d(ctx, array));
}

static void show_point(struct futhark_opaque_point *point) {
  float x;
  int32_t y;
  WAIT(project_opaque_point_x(ctx, &x, point));
  WAIT(project_opaque_point_y(ctx, &y, point));
  printf("  %g %d\n", x, y);
  SHOW(free_opaque_point(ctx, point));
}

static void arrays(void) {
  static const int32_t cells[] = {1, 2, 3, 4, 5, 6};
  struct futhark_i32_2d *matrix = futhark_new_i32_2d(ctx, cells, 2, 3);
  struct futhark_i32_2d *view = futhark_new_raw_i32_2d(ctx, futhark_values_raw_i32_2d(ctx, matrix), 3, 2);
  struct futhark_i32_1d *result;
  uint8_t byte;
  bool flag;
  int32_t cell;
  WAIT(entry_rows(ctx, &result, &byte, &flag, view, 100));
  printf("  %d %d\n", byte, flag);
  show_integers(result);
  WAIT(index_i32_2d(ctx, &cell, matrix, 1, 2));
  printf("  %d\n", cell);
  SHOW(index_i32_2d(ctx, &cell, matrix, 0, 3));
  // Futhark may report a kernel's failure as late as the next wait, and give a result until then.
  result = NULL;
  printf("a failure: %d\n", (futhark_entry_pick(ctx, &result, matrix, 3) | futhark_context_sync(ctx)) != 0);
  show("its message", 0);
  if (result) futhark_free_i32_1d(ctx, result);
  WAIT(entry_pick(ctx, &result, matrix, 2));
  show_integers(result);
  SHOW(free_i32_2d(ctx, view));
  SHOW(free_i32_2d(ctx, matrix));
}

static void records(void) {
  struct futhark_f32_1d *xs = futhark_new_f32_1d(ctx, (const float[]){0.5, 1.5, 2.5}, 3);
  struct futhark_i32_1d *ys = futhark_new_i32_1d(ctx, (const int32_t[]){7, -1, 9}, 3), *column;
  struct futhark_opaque_arr1d_point *points, *kept;
  struct futhark_opaque_tup2_i32_f32 *limits;
  struct futhark_opaque_point *point, *swapped;
  float total;
  WAIT(entry_sum(ctx, &total, xs));
  printf("  %g\n", total);
  SHOW(zip_opaque_arr1d_point(ctx, &points, xs, ys));
  SHOW(new_opaque_tup2_i32_f32(ctx, &limits, 0, 10));
  WAIT(entry_above(ctx, &kept, points, limits));
  printf("  %d\n", (int)futhark_shape_opaque_arr1d_point(ctx, kept)[0]);
  WAIT(index_opaque_arr1d_point(ctx, &point, kept, 1));
  show_point(point);

  void *bytes = NULL;
  size_t size;
  WAIT(store_opaque_arr1d_point(ctx, kept, &bytes, &size));
  SHOW(free_opaque_arr1d_point(ctx, kept));
  kept = futhark_restore_opaque_arr1d_point(ctx, bytes);
  WAIT(project_opaque_arr1d_point_y(ctx, &column, kept));
  show_integers(column);
  free(bytes);

  SHOW(new_opaque_point(ctx, &point, 3.5, 8));
  WAIT(entry_swap(ctx, &swapped, point));
  show_point(point);
  show_point(swapped);
  SHOW(free_opaque_tup2_i32_f32(ctx, limits));
  SHOW(free_opaque_arr1d_point(ctx, kept));
  SHOW(free_opaque_arr1d_point(ctx, points));
  SHOW(free_i32_1d(ctx, ys));
  SHOW(free_f32_1d(ctx, xs));
}

int main(void) {
  struct futhark_context_config *cfg = futhark_context_config_new();
  printf("an unknown parameter: %d\n", futhark_context_config_set_tuning_param(cfg, "unknown", 1));
#ifdef FUTHARK_BACKEND_multicore
  futhark_context_config_set_num_threads(cfg, 2);
#endif
  ctx = futhark_context_new(cfg);
  show("context_new", 0);
  arrays();
  records();
  char *report = futhark_context_report(ctx);
  printf("the report: %.10s, %d\n", report, strstr(report, "\"events\":[") != NULL);
  free(report);
  SHOW(context_clear_caches(ctx));
  futhark_context_free(ctx);
  futhark_context_config_free(cfg);
  return 0;
}
