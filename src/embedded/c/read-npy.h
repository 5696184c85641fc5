// NumPy's .npy format: a mark, a version, a Python dictionary that describes the array, the elements.

#ifndef KENAZ_READ_NPY_H
#define KENAZ_READ_NPY_H

#include "read-binary.h"

#define NPY_MARK "\x93NUMPY"
enum { NPY_MARK_LENGTH = 6, NPY_LONGEST_HEADER = 65535 };

// Part of the mark counts too, if the input ends there.
SHARED bool starts_npy_value(const struct data_source *source) {
  const size_t remaining = source_remaining(source);
  return memcmp(source->input.bytes + source->at, NPY_MARK,
                remaining < NPY_MARK_LENGTH ? remaining : NPY_MARK_LENGTH) == 0;
}

SHARED struct byte_span take_npy_header(struct data_source *source) {
  const int version = take_header(source, NPY_MARK_LENGTH + 2)[NPY_MARK_LENGTH];
  if (version < 1 || version > 3)
    source_fail(source, source->at - 2, "the .npy version %d is not 1, 2 or 3", version);
  const size_t width = version == 1 ? 2 : 4, length = little_endian_number(take_header(source, width), width);
  if (length > NPY_LONGEST_HEADER) {
    source_fail(source, source->at, "a header of %zu bytes is past the limit of %d", length,
                NPY_LONGEST_HEADER);
  }
  return (struct byte_span){take_header(source, length), length};
}

INLINE bool is_python_quote(int byte) { return byte == '\'' || byte == '"'; }

// Each gives the length of the Python value with which `text` starts, or 0 if that is not of its kind.
typedef size_t python_measure(struct byte_span text);

SHARED size_t measure_python_string(struct byte_span text) {
  if (!is_python_quote(span_at(text, 0))) return 0;
  for (size_t at = 1; at < text.length; at++) {
    if (is_python_quote(text.bytes[at])) return at + 1;
  }
  return 0;
}

SHARED size_t measure_python_bool(struct byte_span text) {
  return span_starts(text, 0, "True") ? 4 : span_starts(text, 0, "False") ? 5 : 0;
}

SHARED size_t measure_python_sizes(struct byte_span text) {
  if (span_at(text, 0) != '(') return 0;
  size_t at = past_spaces(text, 1);
  while (is_decimal_digit(span_at(text, at))) {
    at = past_digits(text, at);
    // Python 2 marked its long integers.
    at = past_spaces(text, at + (span_at(text, at) == 'L'));
    if (span_at(text, at) != ',') break;
    at = past_spaces(text, at + 1);
  }
  return span_at(text, at) == ')' ? at + 1 : 0;
}

struct npy_header {
  const struct data_source *source;
  size_t start;
  struct byte_span text;
};

SHARED struct byte_span npy_field(const struct npy_header *header, const char *name, python_measure *measure,
                                  const char *wanted) {
  const struct byte_span text = header->text;
  for (size_t at = 0; at < text.length; at++) {
    const size_t close = at + 1 + strlen(name);
    if (!is_python_quote(text.bytes[at]) || !span_starts(text, at + 1, name) ||
        !is_python_quote(span_at(text, close)))
      continue;
    const size_t colon = past_spaces(text, close + 1);
    if (span_at(text, colon) != ':') continue;
    struct byte_span value = span_from(text, past_spaces(text, colon + 1));
    if ((value.length = measure(value)) > 0) return value;
  }
  source_fail(header->source, header->start, "the .npy header's \"%s\" is missing, or is not %s", name,
              wanted);
}

SHARED bool element_of_dtype(struct byte_span dtype, enum data_element *element) {
  const int order = span_at(dtype, 0);
  const struct byte_span code =
      span_from(dtype, order == '<' || order == '>' || order == '|' || order == '=');
  for (int k = 0; k <= DATA_BOOL; k++) {
    *element = (enum data_element)k;
    const char spelling[] = {data_name(*element)[0], (char)('0' + data_width(*element)), 0};
    if (span_is(code, spelling)) return true;
  }
  return false;
}

SHARED struct data_claim claim_of_tuple(struct task *task, struct byte_span tuple) {
  double *sizes = task_allocate(task, tuple.length / 2, sizeof *sizes);
  size_t rank = 0;
  for (size_t at = 0; at < tuple.length; at++) {
    const size_t start = at;
    at = past_digits(tuple, start);
    if (at > start) sizes[rank++] = strtod(task_string(task, tuple.bytes + start, at - start), NULL);
  }
  return (struct data_claim){rank, sizes};
}

SHARED void swap_element_bytes(struct data_value *value) {
  const size_t width = data_width(value->element);
  uint8_t *element = value->data;
  for (size_t left = data_count(value); left > 0; left--, element += width) {
    for (size_t k = 0; k < width / 2; k++) {
      const uint8_t byte = element[k];
      element[k] = element[width - 1 - k];
      element[width - 1 - k] = byte;
    }
  }
}

SHARED void make_row_major(struct task *task, struct data_value *value) {
  const size_t width = data_width(value->element), count = data_count(value);
  char *rows = task_allocate(task, count, width);
  for (size_t from = 0; from < count; from++) {
    size_t to = 0, rest = from;
    for (int axis = 0; axis < value->rank; axis++) {
      const size_t size = (size_t)value->shape[axis];
      to = to * size + rest % size;
      rest /= size;
    }
    memcpy(rows + to * width, (const char *)value->data + from * width, width);
  }
  task_release(task, value->data);
  value->data = rows;
}

SHARED void read_npy_value(struct data_source *source, struct data_value *value) {
  const size_t start = source->at;
  const struct npy_header header = {source, start, take_npy_header(source)};
  const struct byte_span quoted =
      npy_field(&header, "descr", measure_python_string, "one plain element type");
  const struct byte_span fortran = npy_field(&header, "fortran_order", measure_python_bool, "True or False");
  const struct byte_span tuple = npy_field(&header, "shape", measure_python_sizes, "a tuple of sizes");
  const struct byte_span dtype = {quoted.bytes + 1, quoted.length - 2};
  if (!element_of_dtype(dtype, &value->element)) {
    source_fail(source, start, "the dtype %s is not bool, an integer, float32 or float64",
                quote_brief(source->task, dtype));
  }
  read_raw_elements(source, claim_of_tuple(source->task, tuple), value);
  if (dtype.bytes[0] == '>') swap_element_bytes(value);
  if (span_is(fortran, "True")) make_row_major(source->task, value);
}

#endif
