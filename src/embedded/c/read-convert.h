// Gives a NumPy array the element type that is expected. NumPy picks float64 and int64 unasked, so unlike the
// types in Futhark's formats, a dtype says little of what was meant.

#ifndef KENAZ_READ_CONVERT_H
#define KENAZ_READ_CONVERT_H

#include "read-value.h"

SHARED bool data_converts(enum data_element from, enum data_element to) {
  return from != DATA_BOOL && (data_is_float(to) || (data_is_integer(from) && data_is_integer(to)));
}

// A float is rounded to the nearest, and must stay finite if it was. An integer must keep its value.
INLINE bool convert_element(enum data_element given, const void *from, enum data_element wanted, void *to) {
  if (data_is_float(given)) {
    const double number = data_load_float(given, from);
    data_store_float(wanted, to, number);
    return !isfinite(number) || isfinite(data_load_float(wanted, to));
  }
  const struct data_integer integer = data_load_integer(given, from);
  if (data_is_integer(wanted)) {
    data_store_integer(wanted, to, integer);
    return integer.magnitude <= data_bound(wanted, integer.negative);
  }
  data_store_float(wanted, to, (integer.negative ? -1 : 1) * (double)integer.magnitude);
  const double kept = fabs(data_load_float(wanted, to));
  return kept < 0x1p64 && (uint64_t)kept == integer.magnitude;
}

SHARED const char *describe_element_place(struct task *task, const struct data_value *value, size_t index) {
  if (value->rank == 0) return "the value";
  char *indices = NULL;
  size_t stride = data_count(value);
  for (int axis = 0; axis < value->rank; axis++) {
    const size_t size = (size_t)value->shape[axis];
    stride /= size;
    indices = task_join(task, indices, ", ", task_text(task, "%zu", index / stride % size));
  }
  return task_text(task, "element [%s]", indices);
}

// Converts the value, or else says which element does not fit.
SHARED const char *convert_value(struct task *task, struct data_value *value, enum data_element wanted) {
  const enum data_element given = value->element;
  const size_t count = data_count(value);
  char *data = task_allocate(task, count, data_width(wanted));
  for (size_t k = 0; k < count; k++) {
    const char *from = (const char *)value->data + k * data_width(given);
    if (convert_element(given, from, wanted, data + k * data_width(wanted))) continue;
    const char *number = data_is_float(given) ? describe_magnitude(task, data_load_float(given, from))
                                              : describe_integer(task, data_load_integer(given, from));
    const char *misfit = data_is_integer(given) && data_is_float(wanted)
                             ? task_text(task, "%s cannot hold exactly", data_name(wanted))
                             : describe_out_of_range(task, wanted);
    return task_text(task, "%s is %s, which %s", describe_element_place(task, value, k), number, misfit);
  }
  task_release(task, value->data);
  value->data = data;
  value->element = wanted;
  return NULL;
}

#endif
