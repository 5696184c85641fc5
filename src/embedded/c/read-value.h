// The one form that every reader gives and the writer takes, and the names of its types.

#ifndef KENAZ_READ_VALUE_H
#define KENAZ_READ_VALUE_H

#include "read-unicode.h"

#include <inttypes.h>
#include <math.h>

enum { DATA_MOST_RANK = 64, DATA_ANY_SIZE = -1 };

// The one limit on what is read or expanded, and how messages state it.
#define DATA_MOST_BYTES ((uint64_t)1 << 31)
#define DATA_LIMIT "the limit of 2 GiB"

enum data_element {
  DATA_I8,
  DATA_I16,
  DATA_I32,
  DATA_I64,
  DATA_U8,
  DATA_U16,
  DATA_U32,
  DATA_U64,
  DATA_F32,
  DATA_F64,
  DATA_BOOL
};

static const struct {
  const char *name;
  size_t bytes;
} data_elements[] = {{"i8", 1},  {"i16", 2}, {"i32", 4}, {"i64", 8}, {"u8", 1},  {"u16", 2},
                     {"u32", 4}, {"u64", 8}, {"f32", 4}, {"f64", 8}, {"bool", 1}};

INLINE const char *data_name(enum data_element element) { return data_elements[element].name; }
INLINE size_t data_width(enum data_element element) { return data_elements[element].bytes; }
INLINE bool data_is_signed(enum data_element element) { return element <= DATA_I64; }
INLINE bool data_is_integer(enum data_element element) { return element <= DATA_U64; }
INLINE bool data_is_float(enum data_element element) { return element == DATA_F32 || element == DATA_F64; }

// A type such as [][3]f32. With no `sizes`, each may be any.
struct data_type {
  enum data_element element;
  int rank;
  const int64_t *sizes;
};

// A scalar, or a rectangular array in row-major order.
struct data_value {
  enum data_element element;
  int rank;
  int64_t shape[DATA_MOST_RANK];
  void *data;
};

// A shape that an input claims. Its sizes may be of any magnitude.
struct data_claim {
  size_t rank;
  const double *sizes;
};

// An integer of any of the types.
struct data_integer {
  bool negative;
  uint64_t magnitude;
};

SHARED int64_t data_size_in(struct data_type type, int axis) {
  return type.sizes && axis < type.rank ? type.sizes[axis] : DATA_ANY_SIZE;
}

SHARED struct data_type data_type_of(const struct data_value *value) {
  return (struct data_type){value->element, value->rank, value->shape};
}

// Unsigned, as the sizes before a zero may multiply to anything.
SHARED size_t data_count(const struct data_value *value) {
  size_t count = 1;
  for (int axis = 0; axis < value->rank; axis++) count *= (size_t)value->shape[axis];
  return count;
}

SHARED bool data_element_named(struct byte_span name, enum data_element *element) {
  for (int k = 0; k <= DATA_BOOL; k++) {
    *element = (enum data_element)k;
    if (span_is(name, data_name(*element))) return true;
  }
  return false;
}

SHARED const char *describe_unknown_element(struct task *task, struct byte_span name) {
  char *known = NULL;
  for (int k = 0; k <= DATA_BOOL; k++) known = task_join(task, known, ", ", data_elements[k].name);
  return task_text(task, "the element type %s is not one of %s", quote_whole(task, name), known);
}

SHARED const char *describe_data_type(struct task *task, struct data_type type) {
  char *text = NULL;
  for (int axis = 0; axis < type.rank; axis++) {
    const int64_t size = data_size_in(type, axis);
    text = task_join(task, text, "", size == DATA_ANY_SIZE ? "[]" : task_text(task, "[%" PRId64 "]", size));
  }
  return task_join(task, text, "", data_name(type.element));
}

// A number that is whole or huge, with the fewest digits that tell it from the others.
SHARED const char *describe_magnitude(struct task *task, double number) {
  if (isinf(number)) return "Infinity";
  if (fabs(number) <= 0x1p53) return task_text(task, "%.0f", number);
  char text[32];
  int decimals = 0;
  do snprintf(text, sizeof text, "%.*e", decimals, number);
  while (strtod(text, NULL) != number && ++decimals < 17);
  if (fabs(number) >= 1e21) return task_text(task, "%s", text);
  const char *exponent = strchr(text, 'e');
  const int zeros = atoi(exponent + 1) - decimals;
  return task_text(task, "%c%.*s%.*s", text[0], decimals, text + 2, zeros, "00000000000000000000");
}

SHARED double claimed_count(struct data_claim claim) {
  double count = 1;
  for (size_t axis = 0; axis < claim.rank; axis++) {
    if (claim.sizes[axis] == 0) return 0;
    count *= claim.sizes[axis];
  }
  return count;
}

// Gives the value the shape, or else says why no array can have it.
SHARED const char *adopt_shape(struct task *task, struct data_value *value, struct data_claim claim) {
  if (claim.rank > DATA_MOST_RANK) {
    return task_text(task, "%zu dimensions are past the limit of %d", claim.rank, DATA_MOST_RANK);
  }
  value->rank = (int)claim.rank;
  for (size_t axis = 0; axis < claim.rank; axis++) {
    const double size = claim.sizes[axis];
    if (size > INT32_MAX) {
      return task_text(task, "the dimension %s is not a whole number from 0 to %d",
                       describe_magnitude(task, size), INT32_MAX);
    }
    value->shape[axis] = (int64_t)size;
  }
  const double count = claimed_count(claim);
  if (count <= INT32_MAX) return NULL;
  return task_text(task, "%s elements are past the limit of %d", describe_magnitude(task, count), INT32_MAX);
}

// The largest magnitude that an integer type holds on one side of zero.
INLINE uint64_t data_bound(enum data_element element, bool negative) {
  const uint64_t all = UINT64_MAX >> (64 - 8 * data_width(element));
  return data_is_signed(element) ? all / 2 + negative : negative ? 0 : all;
}

SHARED const char *describe_out_of_range(struct task *task, enum data_element element) {
  if (!data_is_integer(element)) return task_text(task, "is out of range for %s", data_name(element));
  return task_text(task, "is out of range for %s, %s%" PRIu64 " to %" PRIu64, data_name(element),
                   data_is_signed(element) ? "-" : "", data_bound(element, true), data_bound(element, false));
}

SHARED const char *describe_integer(struct task *task, struct data_integer integer) {
  return task_text(task, "%s%" PRIu64, integer.negative && integer.magnitude > 0 ? "-" : "",
                   integer.magnitude);
}

// These rely on the machine being little-endian.

INLINE struct data_integer data_load_integer(enum data_element element, const void *from) {
  uint64_t bits = 0;
  memcpy(&bits, from, data_width(element));
  const uint64_t highest = data_bound(element, false);
  return bits > highest ? (struct data_integer){true, 2 * highest + 2 - bits}
                        : (struct data_integer){false, bits};
}

INLINE void data_store_integer(enum data_element element, void *to, struct data_integer integer) {
  const uint64_t bits = integer.negative ? 0 - integer.magnitude : integer.magnitude;
  memcpy(to, &bits, data_width(element));
}

INLINE double data_load_float(enum data_element element, const void *from) {
  return element == DATA_F32 ? *(const float *)from : *(const double *)from;
}

INLINE void data_store_float(enum data_element element, void *to, double number) {
  if (element == DATA_F32)
    *(float *)to = (float)number;
  else
    *(double *)to = number;
}

#endif
