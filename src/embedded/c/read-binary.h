// Futhark's binary format: "b", the version, the rank, the type in four characters, the sizes, the elements.

#ifndef KENAZ_READ_BINARY_H
#define KENAZ_READ_BINARY_H

#include "read-source.h"
#include "read-value.h"

enum { BINARY_FORMAT_VERSION = 2 };

SHARED uint64_t little_endian_number(const uint8_t *bytes, size_t length) {
  uint64_t number = 0;
  while (length-- > 0) number = number << 8 | bytes[length];
  return number;
}

// Moves past the next `length` bytes of a header, and gives them.
SHARED const uint8_t *take_header(struct data_source *source, size_t length) {
  if (length > source_remaining(source)) {
    source_fail(source, source->at,
                "the input is cut off: the header needs %zu more bytes, but only %zu follow", length,
                source_remaining(source));
  }
  source->at += length;
  return source->input.bytes + source->at - length;
}

// Copies the elements out, once it is known that they are all there.
SHARED void read_raw_elements(struct data_source *source, struct data_claim claim, struct data_value *value) {
  struct task *task = source->task;
  const double claimed = claimed_count(claim) * (double)data_width(value->element);
  if (claimed > (double)source_remaining(source)) {
    char *sizes = NULL;
    for (size_t axis = 0; axis < claim.rank; axis++) {
      sizes =
          task_join(task, sizes, "", task_text(task, "[%s]", describe_magnitude(task, claim.sizes[axis])));
    }
    source_fail(source, source->at,
                "the input is cut off: the header of %s claims %s bytes of data, but only %zu follow",
                task_join(task, sizes, "", data_name(value->element)), describe_magnitude(task, claimed),
                source_remaining(source));
  }
  const char *problem = adopt_shape(task, value, claim);
  if (problem) source_fail(source, source->at, "%s", problem);
  const size_t length = (size_t)claimed;
  uint8_t *bytes = value->data =
      memcpy(task_allocate(task, length, 1), source->input.bytes + source->at, length);
  // Any byte but 0 is true in a file, as 255 is in a mask from an image. Programs need it to be 1.
  if (value->element == DATA_BOOL) {
    for (size_t k = 0; k < length; k++) bytes[k] = bytes[k] != 0;
  }
  source->at += length;
}

// A word that begins with "b" is mistaken text, not a binary value of a strange version.
SHARED bool starts_binary_value(const struct data_source *source) {
  return span_at(source->input, source->at) == 'b' && !is_word_byte(span_at(source->input, source->at + 1));
}

SHARED void read_binary_value(struct data_source *source, struct data_value *value) {
  const size_t start = source->at;
  const uint8_t *header = take_header(source, 7);
  const int version = header[1], rank = header[2];
  const struct byte_span padded = {header + 3, 4}, name = span_from(padded, past_spaces(padded, 0));
  if (version != BINARY_FORMAT_VERSION) {
    source_fail(source, start + 1, "the binary format has version %d, not %d", version,
                BINARY_FORMAT_VERSION);
  }
  if (rank > DATA_MOST_RANK)
    source_fail(source, start + 2, "%d dimensions are past the limit of %d", rank, DATA_MOST_RANK);
  if (!data_element_named(name, &value->element))
    source_fail(source, start + 3, "%s", describe_unknown_element(source->task, name));
  const uint8_t *shape = take_header(source, 8 * (size_t)rank);
  double sizes[DATA_MOST_RANK] = {0};
  for (int axis = 0; axis < rank; axis++) sizes[axis] = (double)little_endian_number(shape + 8 * axis, 8);
  read_raw_elements(source, (struct data_claim){(size_t)rank, sizes}, value);
}

#endif
