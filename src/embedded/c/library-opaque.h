// Records, arrays of records and ragged arrays: putting them together, taking them apart, and storing them as
// bytes.

#ifndef KENAZ_LIBRARY_OPAQUE_H
#define KENAZ_LIBRARY_OPAQUE_H

#include "library-values.h"

SHARED int check_rising(struct kenaz_context *ctx, const char *name, const int32_t *offsets, int64_t count,
                        int64_t length) {
#define OFFSETS_RULE "%s: expected offsets that rise from 0 to the data's length, %" PRId64 ", but got "
  if (count == 0) return REFUSAL(ctx, OFFSETS_RULE "none.", name, length);
  if (offsets[0] != 0)
    return REFUSAL(ctx, OFFSETS_RULE "a first offset of %d.", name, length, (int)offsets[0]);
  for (int64_t k = 1; k < count; k++)
    if (offsets[k] < offsets[k - 1])
      return REFUSAL(ctx, OFFSETS_RULE "%d after %d at index %" PRId64 ".", name, length, (int)offsets[k],
                     (int)offsets[k - 1], k);
  if (offsets[count - 1] == length) return KENAZ_SUCCESS;
  return REFUSAL(ctx, OFFSETS_RULE "a last offset of %d.", name, length, (int)offsets[count - 1]);
}

SHARED int check_offsets(struct kenaz_context *ctx, const char *name, const struct leaf *leaf,
                         int64_t length) {
  const size_t bytes = (size_t)leaf->shape[0] * sizeof(int32_t);
  int32_t *offsets = malloc(bytes + sizeof *offsets);
  if (!offsets) return NO_HOST_MEMORY(ctx);
  int code = block_read(ctx, offsets, leaf->block, 0, bytes);
  if (!code) code = check_rising(ctx, name, offsets, leaf->shape[0], length);
  free(offsets);
  return code;
}

// Kernels trust these facts, and check no index that follows from them.
SHARED int check_leaves(struct kenaz_context *ctx, const struct held *held) {
  const struct held_type *type = held->type;
  for (int k = 0; k < type->count; k++) {
    const struct leaf *leaf = &held->leaves[k];
    for (int level = 0; level < type->leaves[k].shared; level++)
      if (leaf[-1].shape[level] != leaf->shape[level])
        return REFUSAL(ctx,
                       "%s: expected columns of one size in dimension %d, but got sizes %" PRId64
                       " and %" PRId64 ".",
                       type->name, level + 1, leaf[-1].shape[level], leaf->shape[level]);
    if (type->leaves[k].is_offsets) PASS_ON(check_offsets(ctx, type->name, leaf, leaf[1].shape[0]));
  }
  return KENAZ_SUCCESS;
}

// A value that shares the memory of its fields. Their list of types ends with NULL.
SHARED int join_fields(struct kenaz_context *ctx, const struct held_type *type,
                       const struct held_type *const *fields, const void *const *arguments, void *out) {
  if (!out) return REFUSAL(ctx, "%s: expected a place for the value, but got NULL.", type->name);
  for (int k = 0; fields[k]; k++) PASS_ON(check_argument(ctx, fields[k], arguments[k]));
  struct held *held;
  PASS_ON(held_new(ctx, type, &held));
  for (int k = 0, at = 0; fields[k]; at += fields[k++]->count)
    leaves_of(fields[k], arguments[k], held->leaves + at);
  retain_leaves(held);
  return hand_out(check_leaves(ctx, held), held, out);
}

// The field whose leaves start at `first`. It shares their memory.
SHARED int field_of(struct kenaz_context *ctx, const struct held_type *type, const void *argument, int first,
                    const struct held_type *field, void *out) {
  PASS_ON(check_argument(ctx, type, argument));
  if (!out) return REFUSAL(ctx, "%s: expected a place for the field, but got NULL.", type->name);
  struct held *held;
  PASS_ON(held_new(ctx, field, &held));
  memcpy(held->leaves, ((const struct held *)argument)->leaves + first,
         (size_t)field->count * sizeof(struct leaf));
  retain_leaves(held);
  return hand_out(KENAZ_SUCCESS, held, out);
}

// Stored, a value is this mark, its type's structure and a zero, and then each leaf's sizes and elements.
static const char STORED_MARK[] = "kenaz 1 ";

SHARED int store_leaves(struct kenaz_context *ctx, const struct held *held, char *at) {
  at += sprintf(at, "%s%s", STORED_MARK, held->type->structure) + 1;
  for (int k = 0; k < held->type->count; k++) {
    const struct leaf *leaf = &held->leaves[k];
    const struct leaf_type *type = &held->type->leaves[k];
    const size_t shape_bytes = (size_t)type->rank * sizeof(int64_t), bytes = (size_t)leaf_bytes(leaf, type);
    memcpy(at, leaf->shape, shape_bytes);
    if (leaf->block)
      PASS_ON(block_read(ctx, at + shape_bytes, leaf->block, 0, bytes));
    else
      memcpy(at, &leaf->bits, (size_t)type->size);
    at += shape_bytes + bytes;
  }
  return KENAZ_SUCCESS;
}

SHARED int value_to_bytes(struct kenaz_context *ctx, const struct held_type *type, const void *argument,
                          void **place, size_t *size) {
  PASS_ON(check_argument(ctx, type, argument));
  const struct held *held = argument;
  size_t bytes = sizeof STORED_MARK + strlen(type->structure);
  for (int k = 0; k < type->count; k++)
    bytes += (size_t)type->leaves[k].rank * sizeof(int64_t) +
             (size_t)leaf_bytes(&held->leaves[k], &type->leaves[k]);
  if (size) *size = bytes;
  if (!place) return KENAZ_SUCCESS;
  if (*place) return store_leaves(ctx, held, *place);
  char *made = malloc(bytes);
  if (!made) return NO_HOST_MEMORY(ctx);
  const int code = store_leaves(ctx, held, made);
  if (code)
    free(made);
  else
    *place = made;
  return code;
}

SHARED int restore_leaves(struct kenaz_context *ctx, struct held *held, const char *at) {
  for (int k = 0; k < held->type->count; k++) {
    struct leaf *leaf = &held->leaves[k];
    const struct leaf_type *type = &held->type->leaves[k];
    memcpy(leaf->shape, at, (size_t)type->rank * sizeof(int64_t));
    at += (size_t)type->rank * sizeof(int64_t);
    PASS_ON(check_shape(ctx, held->type->name, leaf->shape, type->rank));
    const uint64_t bytes = leaf_bytes(leaf, type);
    for (uint64_t byte = 0; type->is_bool && byte < bytes; byte++)
      if (at[byte] & ~1) return REFUSAL(ctx, "%s: a stored bool is neither 0 nor 1.", held->type->name);
    if (type->rank > 0)
      PASS_ON(block_upload(ctx, at, bytes, &leaf->block));
    else
      memcpy(&leaf->bits, at, (size_t)type->size);
    at += bytes;
  }
  return check_leaves(ctx, held);
}

SHARED int restore_into(struct kenaz_context *ctx, const struct held_type *type, const char *bytes,
                        struct held **out) {
  const size_t mark = sizeof STORED_MARK - 1;
  if (!bytes || strncmp(bytes, STORED_MARK, mark) != 0 || strcmp(bytes + mark, type->structure) != 0)
    return REFUSAL(ctx, "These bytes are not a stored value of type %s.", type->name);
  struct held *held;
  PASS_ON(held_new(ctx, type, &held));
  return hand_out(restore_leaves(ctx, held, bytes + mark + strlen(type->structure) + 1), held, out);
}

SHARED void *value_from_bytes(struct kenaz_context *ctx, const struct held_type *type, const void *bytes) {
  struct held *held = NULL;
  LOCKED(ctx, restore_into(ctx, type, bytes, &held));
  return held;
}

#endif
