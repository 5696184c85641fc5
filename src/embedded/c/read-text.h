// Reads one value in Futhark's text format.

#ifndef KENAZ_READ_TEXT_H
#define KENAZ_READ_TEXT_H

#include "read-literal.h"

SHARED double read_dimension(struct data_source *source) {
  source_expect(source, '[');
  source_peek(source);
  const struct byte_span word = source_word(source);
  if (word.length == 0 || past_digits(word, 0) < word.length)
    source_unexpected(source, "the size of a dimension");
  source->at += word.length;
  source_expect(source, ']');
  return strtod(task_string(source->task, word.bytes, word.length), NULL);
}

SHARED struct byte_span read_element_name(struct data_source *source) {
  source_peek(source);
  const struct byte_span word = source_word(source);
  bool plausible = word.length >= 1 && word.length <= 8;
  for (size_t k = 0; plausible && k < word.length; k++) plausible = !strchr(".+-", word.bytes[k]);
  if (!plausible) source_unexpected(source, "an element type");
  source->at += word.length;
  return word;
}

SHARED void read_empty_array(struct data_source *source, struct data_value *value) {
  const size_t start = source->at;
  double sizes[DATA_MOST_RANK + 1];
  struct data_claim claim = {0, sizes};
  source->at += strlen("empty");
  source_expect(source, '(');
  do sizes[claim.rank++] = read_dimension(source);
  while (source_peek(source) == '[' && claim.rank <= DATA_MOST_RANK);
  const char *problem = adopt_shape(source->task, value, claim);
  if (problem) source_fail(source, start, "%s", problem);
  const struct byte_span name = read_element_name(source);
  if (!data_element_named(name, &value->element))
    source_fail(source, start, "%s", describe_unknown_element(source->task, name));
  source_expect(source, ')');
  if (claimed_count(claim) > 0) source_fail(source, start, "an empty array must have a dimension of size 0");
  value->data = task_allocate(source->task, 0, 1);
}

// An array of known type and rank. A size is DATA_ANY_SIZE until a row at its depth has ended.
struct growing_array {
  struct data_value *value;
  size_t count, room;
};

SHARED void read_array_element(struct data_source *source, struct growing_array *array) {
  struct data_value *value = array->value;
  const size_t width = data_width(value->element);
  if (array->count == array->room)
    value->data = task_resize(source->task, value->data, array->room *= 2, width);
  read_literal(source, value->element, (char *)value->data + width * array->count++);
}

SHARED void read_array_row(struct data_source *source, struct growing_array *array, int depth) {
  source_expect(source, '[');
  const size_t start = source->at - 1;
  int64_t length = 0, *size = &array->value->shape[depth];
  for (; source_peek(source) != ']'; length++) {
    if (depth == array->value->rank - 1)
      read_array_element(source, array);
    else
      read_array_row(source, array, depth + 1);
    const int next = source_peek(source);
    if (next != ',' && next != ']') source_unexpected(source, "\",\" or \"]\"");
    source->at += next == ',';
  }
  source->at++;
  if (*size == DATA_ANY_SIZE) *size = length;
  if (length != *size) {
    source_fail(source, start, "uneven rows: this one has length %" PRId64 ", and the first has %" PRId64,
                length, *size);
  }
}

// Literals with no suffix take the expected type.
SHARED void read_text_value(struct data_source *source, struct data_type expected, struct data_value *value) {
  if (span_starts(source->input, source->at, "empty")) {
    read_empty_array(source, value);
    return;
  }
  const size_t start = source->at;
  int rank = 0;
  for (; source_peek(source) == '['; source->at++) {
    if (++rank > DATA_MOST_RANK)
      source_fail(source, source->at, "arrays are nested past the limit of %d deep", DATA_MOST_RANK);
  }
  if (rank > 0 && source_peek(source) == ']' && rank < expected.rank) rank = expected.rank;
  source->in_array = rank > 0;
  source->at = start;
  struct growing_array array = {value, 0, 8};
  value->element = expected.element;
  value->rank = rank;
  value->data = task_allocate(source->task, array.room, data_width(expected.element));
  for (int axis = 0; axis < rank; axis++) value->shape[axis] = DATA_ANY_SIZE;
  if (rank == 0)
    read_array_element(source, &array);
  else
    read_array_row(source, &array, 0);
  // Inside "[]", only the expected type can give the sizes.
  for (int axis = 0; axis < rank; axis++) {
    const int64_t size = data_size_in(expected, axis);
    if (value->shape[axis] == DATA_ANY_SIZE) value->shape[axis] = size == DATA_ANY_SIZE ? 0 : size;
  }
}

#endif
