// A library as the executable and the server see it: tables of its types and entries, which are generated
// from its manifest. Their functions wrap those of the public API.

#ifndef KENAZ_RUN_PROGRAM_H
#define KENAZ_RUN_PROGRAM_H

#include "read.h"
#include "api.h"

// Each scalar starts at the first byte.
union api_value {
  void *pointer;
  int8_t as_i8;
  int16_t as_i16;
  int32_t as_i32;
  int64_t as_i64;
  uint8_t as_u8;
  uint16_t as_u16;
  uint32_t as_u32;
  uint64_t as_u64;
  float as_f32;
  double as_f64;
  bool as_bool;
};

// An entry, a constructor or a projection. It gives a status code.
typedef int api_function(struct kenaz_context *ctx, union api_value *out, const union api_value *in);

struct api_types {
  int count;
  const struct api_type *const *items;
};

// The leaves of a value are the scalars and arrays of scalars in it, in the order of its fields.
struct api_type {
  const char *name;
  enum { API_SCALAR, API_ARRAY, API_OPAQUE } kind;
  int leaf_count;
  int (*release)(struct kenaz_context *ctx, void *value);

  // Of a scalar or an array.
  struct data_type data;
  void *(*make)(struct kenaz_context *ctx, const void *data, const int64_t *shape);
  const int64_t *(*shape)(struct kenaz_context *ctx, void *array);
  int (*values)(struct kenaz_context *ctx, void *array, void *data);

  // Of an opaque type.
  struct api_types fields;
  const char *const *field_names;
  api_function *const *projections;
  api_function *join;
};

struct api_entry {
  const char *name;
  // Both end with NULL.
  const char *const *exports, *const *tuning_params;
  struct api_types inputs, outputs;
  api_function *call;
  // Data files have fields in the order in which they were written, and the API has them by name. For each
  // value in a file, these give its place among the leaves of all inputs, or of all outputs.
  const int *input_places, *output_places;
  struct data_layout layout;
};

struct api_program {
  const char *name;
  struct api_types types;
  int entry_count;
  const struct api_entry *entries;
  // What tuning parameters may be called after their entry's name, on any device. It ends with NULL.
  const char *const *tuning_labels;
};

SHARED int api_leaf_count(struct api_types types) {
  int count = 0;
  for (int k = 0; k < types.count; k++) count += types.items[k]->leaf_count;
  return count;
}

SHARED bool list_has(const char *const *list, const char *name) {
  while (*list && strcmp(*list, name) != 0) list++;
  return *list;
}

// These three give NULL if there is none.

SHARED const struct api_entry *entry_with_name(const struct api_program *program, const char *name) {
  for (int k = 0; k < program->entry_count; k++) {
    if (strcmp(program->entries[k].name, name) == 0) return &program->entries[k];
  }
  return NULL;
}

SHARED const struct api_entry *entry_exported_as(const struct api_program *program, const char *name) {
  for (int k = 0; k < program->entry_count; k++) {
    if (list_has(program->entries[k].exports, name)) return &program->entries[k];
  }
  return NULL;
}

SHARED const char *class_of_tuning_param(const char *name) {
  for (int k = 0; k < kenaz_get_tuning_param_count(); k++) {
    if (strcmp(kenaz_get_tuning_param_name(k), name) == 0) return kenaz_get_tuning_param_class(k);
  }
  return NULL;
}

#endif
