// Writes a value in Futhark's text or binary format. The caller looks for errors in the stream.

#ifndef KENAZ_WRITE_H
#define KENAZ_WRITE_H

#include "read-binary.h"

SHARED void write_text_scalar(FILE *file, enum data_element element, const void *from) {
  const char *suffix = data_name(element);
  if (element == DATA_BOOL) {
    fputs(*(const uint8_t *)from ? "true" : "false", file);
  } else if (data_is_integer(element)) {
    const struct data_integer integer = data_load_integer(element, from);
    fprintf(file, "%s%" PRIu64 "%s", integer.negative ? "-" : "", integer.magnitude, suffix);
  } else {
    const double number = data_load_float(element, from);
    // So many significant digits tell any two floats apart.
    if (isfinite(number))
      fprintf(file, "%.*g%s", element == DATA_F32 ? 9 : 17, number, suffix);
    else
      fprintf(file, "%s%s.%s", number < 0 ? "-" : "", suffix, isnan(number) ? "nan" : "inf");
  }
}

// Gives the element that follows the row.
SHARED const char *write_text_row(FILE *file, const struct data_value *value, int depth, const char *from) {
  if (depth == value->rank) {
    write_text_scalar(file, value->element, from);
    return from + data_width(value->element);
  }
  putc('[', file);
  for (int64_t k = 0; k < value->shape[depth]; k++) {
    if (k > 0) fputs(", ", file);
    from = write_text_row(file, value, depth + 1, from);
  }
  putc(']', file);
  return from;
}

SHARED void write_text_value(FILE *file, const struct data_value *value) {
  if (data_count(value) > 0) {
    write_text_row(file, value, 0, value->data);
    return;
  }
  fputs("empty(", file);
  for (int axis = 0; axis < value->rank; axis++) fprintf(file, "[%" PRId64 "]", value->shape[axis]);
  fprintf(file, "%s)", data_name(value->element));
}

SHARED void write_binary_value(FILE *file, const struct data_value *value) {
  fprintf(file, "b%c%c%4s", BINARY_FORMAT_VERSION, value->rank, data_name(value->element));
  fwrite(value->shape, sizeof *value->shape, (size_t)value->rank, file);
  fwrite(value->data, data_width(value->element), data_count(value), file);
}

#endif
