// How a kernel of the CPU schedule is called.

#ifndef KENAZ_KERNEL_H
#define KENAZ_KERNEL_H

#include "platform.h"

// A narrower scalar is passed as the i32 or u32 of its value, and a bool as 0 or 1.
typedef union {
  void *buffer;
  int32_t i32;
  uint32_t u32;
  int64_t i64;
  uint64_t u64;
  float f32;
  double f64;
} kernel_argument;

// Runs one of `groups` groups. The arguments are the kernel's buffers, and then its scalars.
typedef void kernel_function(const kernel_argument *args, int32_t group, int32_t groups);

#endif
