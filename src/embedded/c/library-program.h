// How the generated part of a library describes itself to the fixed part.

#ifndef KENAZ_LIBRARY_PROGRAM_H
#define KENAZ_LIBRARY_PROGRAM_H

#include "kernel.h"

enum tuning_class { CLASS_THRESHOLD, CLASS_NUM_GROUPS, CLASS_GROUP_SIZE, CLASS_TILE_SIZE, TUNING_CLASSES };

struct tuning_rule {
  const char *name;
  enum tuning_class class;
  // The value that it was generated with, or 0 to follow the device: so much for each worker, within bounds.
  int32_t preset, per_worker, usual_least, usual_most;
  // No choice may pass this.
  int32_t most;
};

enum status_use { STATUS_UNUSED, STATUS_READ, STATUS_WRITTEN };

struct kernel_info {
  const char *name, *entry, *location;
  // Under OpenCL, NULL.
  kernel_function *function;
  int32_t group_size, buffers;
  // A character for each scalar argument: its bytes, '4' or '8'.
  const char *scalars;
};

struct table_info {
  const void *data;
  size_t bytes;
};

// What one OpenCL driver needs in order to give right answers.
struct workaround {
  const char *platform, *options;
};

struct program_info {
  int rule_count, kernel_count, table_count, kept_count;
  const struct tuning_rule *rules;
  const struct kernel_info *kernels;
  const struct table_info *tables;
  // For OpenCL. The last workaround has no platform.
  const char *source;
  const struct workaround *workarounds;
  bool needs_f64;
};

// The generated part defines it.
SHARED const struct program_info this_program;

#endif
