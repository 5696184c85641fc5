// Reads a stream of values of known types, each in any of the formats. It accepts and refuses what src/io
// does, in the same words, and a fuzzer holds the two together.

#ifndef KENAZ_READ_H
#define KENAZ_READ_H

#include "read-convert.h"
#include "read-parts.h"
#include "read-text.h"

// A record whose fields are one value each, from the value at `start` on.
struct data_record {
  int start, count;
  const char *const *fields;
};

// What an input must hold.
struct data_layout {
  int count;
  const struct data_type *types;
  int record_count;
  const struct data_record *records;
};

// Where the arrays of an archive bear just the names of a record's fields, the names give their order.
SHARED void match_record_fields(struct task *task, struct data_parts parts, struct data_record record) {
  if ((size_t)record.start + (size_t)record.count > parts.count) return;
  struct data_part *candidates = parts.items + record.start;
  struct data_part *matched = task_allocate(task, (size_t)record.count, sizeof *matched);
  for (int field = 0; field < record.count; field++) {
    int k = 0;
    while (k < record.count && !(candidates[k].key.bytes && span_is(candidates[k].key, record.fields[field])))
      k++;
    if (k == record.count) return;
    matched[field] = candidates[k];
  }
  memcpy(candidates, matched, (size_t)record.count * sizeof *matched);
}

SHARED bool fits_shape(const struct data_value *value, struct data_type type) {
  for (int axis = 0; axis < value->rank; axis++) {
    const int64_t size = data_size_in(type, axis);
    if (size != DATA_ANY_SIZE && size != value->shape[axis]) return false;
  }
  return value->rank == type.rank;
}

SHARED void read_expected_value(struct data_source *source, struct data_type expected,
                                struct data_value *value) {
  struct task *task = source->task;
  const size_t start = source->at;
  const bool is_npy = starts_npy_value(source);
  if (is_npy || starts_binary_value(source)) {
    if (source->recoded)
      source_fail(source, start, "a binary value has been spoilt by conversion to text: pass its own bytes");
    source->past_text = true;
    (is_npy ? read_npy_value : read_binary_value)(source, value);
  } else {
    read_text_value(source, expected, value);
  }
  const bool same = value->element == expected.element;
  if (!fits_shape(value, expected) ||
      !(same || (is_npy && data_converts(value->element, expected.element)))) {
    source_fail(source, start, "expected type %s, but found %s", describe_data_type(task, expected),
                describe_data_type(task, data_type_of(value)));
  }
  const char *problem = same ? NULL : convert_value(task, value, expected.element);
  if (problem) source_fail(source, start, "%s", problem);
}

SHARED const char *describe_layout(struct task *task, const struct data_layout *layout) {
  char *types = NULL;
  for (int k = 0; k < layout->count; k++)
    types = task_join(task, types, ", ", describe_data_type(task, layout->types[k]));
  return types ? task_text(task, "%d (%s)", layout->count, types) : "none";
}

// Gives one value for each type of the layout. Errors call the input `name`.
SHARED struct data_value *read_data_values(struct task *task, struct byte_span input, const char *name,
                                           const struct data_layout *layout) {
  const struct data_parts parts = open_data_parts(task, input, name);
  for (int k = 0; k < layout->record_count; k++) match_record_fields(task, parts, layout->records[k]);
  struct data_value *values = task_allocate(task, (size_t)layout->count, sizeof *values);
  struct data_source source = source_open(task, span_of(""), name);
  int count = 0;
  for (size_t k = 0; k < parts.count; k++) {
    for (source = parts.items[k].source; source_peek(&source) >= 0; count++) {
      if (count == layout->count) {
        source_fail(&source, source.at, "too many values: expected %s, but more input follows",
                    describe_layout(task, layout));
      }
      source.ordinal = count + 1;
      read_expected_value(&source, layout->types[count], &values[count]);
      source.ordinal = 0;
    }
  }
  if (count < layout->count) {
    source_fail(&source, source.at, "too few values: expected %s, but the input ends after %d",
                describe_layout(task, layout), count);
  }
  return values;
}

#endif
