// Arrays and opaque values. Each is a list of leaves, which are scalars and rectangular arrays of scalars.
//
// The API's types are never defined: a pointer to one is a pointer to a `struct held`. In the functions here,
// an argument is such a pointer or the address of a scalar, and an out-parameter is the address of either.

#ifndef KENAZ_LIBRARY_VALUES_H
#define KENAZ_LIBRARY_VALUES_H

#include "library-heap.h"

#ifndef MOST_RANK
#define MOST_RANK 1
#endif

struct leaf {
  // NULL for a scalar, whose bytes start at the low end of `bits`.
  struct block *block;
  uint64_t bits;
  int64_t shape[MOST_RANK];
};

struct leaf_type {
  int size, rank;
  bool is_bool;
  // The leaf before it is a column of the same array, and has this many of its outer sizes.
  int shared;
  // Whether it holds a ragged array's offsets, into the leaf after it.
  bool is_offsets;
};

struct held_type {
  // The structure is the name with every alias written out.
  const char *name, *structure;
  bool is_scalar;
  int count;
  const struct leaf_type *leaves;
};

struct held {
  struct kenaz_context *ctx;
  const struct held_type *type;
  struct leaf leaves[];
};

// Stops growing past what an array may hold. No size may be negative or past that itself.
SHARED int64_t elements_in(const int64_t *shape, int rank) {
  int64_t count = 1;
  for (int k = 0; k < rank; k++) count = count > INT32_MAX && shape[k] > 0 ? count : count * shape[k];
  return count;
}

SHARED uint64_t leaf_bytes(const struct leaf *leaf, const struct leaf_type *type) {
  return (uint64_t)elements_in(leaf->shape, type->rank) * (uint64_t)type->size;
}

SHARED int check_shape(struct kenaz_context *ctx, const char *name, const int64_t *shape, int rank) {
  for (int k = 0; k < rank; k++)
    if (shape[k] < 0 || shape[k] > INT32_MAX)
      return REFUSAL(ctx, "%s: expected a size from 0 to %d in dimension %d, but got %" PRId64 ".", name,
                     INT32_MAX, k + 1, shape[k]);
  if (elements_in(shape, rank) <= INT32_MAX) return KENAZ_SUCCESS;
  return REFUSAL(ctx, "%s: an array may hold at most %d elements.", name, INT32_MAX);
}

// Why an argument is no value of this type and context, or NULL.
SHARED const char *misfit_of(const struct kenaz_context *ctx, const struct held_type *type,
                             const void *argument) {
  const struct held *held = argument;
  if (!argument) return "NULL";
  if (type->is_scalar) return NULL;
  if (held->ctx != ctx) return "a value of another context";
  return held->type == type ? NULL : held->type->name;
}

SHARED int check_argument(struct kenaz_context *ctx, const struct held_type *type, const void *argument) {
  const char *misfit = misfit_of(ctx, type, argument);
  return misfit ? REFUSAL(ctx, "Expected %s, but got %s.", type->name, misfit) : KENAZ_SUCCESS;
}

// Copies an argument's leaves, and takes no hold on them.
SHARED void leaves_of(const struct held_type *type, const void *argument, struct leaf *leaves) {
  if (type->is_scalar)
    memcpy(&leaves->bits, argument, (size_t)type->leaves->size);
  else
    memcpy(leaves, ((const struct held *)argument)->leaves, (size_t)type->count * sizeof *leaves);
}

// Its leaves are empty. Where GCC sees the size, it warns of leaves that a type does not have.
SHARED __attribute__((noinline)) int held_new(struct kenaz_context *ctx, const struct held_type *type,
                                              struct held **out) {
  struct held *held = calloc(1, sizeof *held + (size_t)type->count * sizeof(struct leaf));
  if (!held) return NO_HOST_MEMORY(ctx);
  held->ctx = ctx;
  held->type = type;
  *out = held;
  return KENAZ_SUCCESS;
}

SHARED void held_free(struct held *held) {
  for (int k = 0; held && k < held->type->count; k++) block_release(held->ctx, held->leaves[k].block);
  free(held);
}

SHARED void retain_leaves(struct held *held) {
  for (int k = 0; k < held->type->count; k++) block_retain(held->leaves[k].block);
}

// Writes a value to an out-parameter if making it succeeded. Otherwise that is left as it was.
SHARED int hand_out(int code, struct held *held, void *out) {
  if (!code) {
    if (held->type->is_scalar)
      memcpy(out, &held->leaves->bits, (size_t)held->type->leaves->size);
    else
      memcpy(out, &held, sizeof held);
  }
  if (code || held->type->is_scalar) held_free(held);
  return code;
}

SHARED int drop_value(struct kenaz_context *ctx, const struct held_type *type, void *argument) {
  if (!argument) return KENAZ_SUCCESS;
  PASS_ON(check_argument(ctx, type, argument));
  held_free(argument);
  return KENAZ_SUCCESS;
}

// A value never changes, so this needs no lock.
SHARED const int64_t *shape_of_value(const void *argument) {
  return argument ? ((const struct held *)argument)->leaves->shape : NULL;
}

SHARED int make_array(struct kenaz_context *ctx, const struct held_type *type, const void *data,
                      const int64_t *shape, bool raw, void *out) {
  const int rank = type->leaves->rank;
  PASS_ON(check_shape(ctx, type->name, shape, rank));
  const uint64_t bytes = (uint64_t)elements_in(shape, rank) * (uint64_t)type->leaves->size;
  if (!data && bytes > 0) return REFUSAL(ctx, "%s: expected data, but got NULL.", type->name);
  struct held *held;
  PASS_ON(held_new(ctx, type, &held));
  memcpy(held->leaves->shape, shape, (size_t)rank * sizeof *shape);
  struct block **block = &held->leaves->block;
  return hand_out(raw && bytes > 0 ? block_adopt(ctx, (void *)data, (size_t)bytes, block)
                                   : block_upload(ctx, data, bytes, block),
                  held, out);
}

SHARED void *array_from(struct kenaz_context *ctx, const struct held_type *type, const void *data,
                        const int64_t *shape, bool raw) {
  struct held *held = NULL;
  LOCKED(ctx, make_array(ctx, type, data, shape, raw, &held));
  return held;
}

SHARED int copy_elements(struct kenaz_context *ctx, const struct held_type *type, const void *argument,
                         void *data) {
  PASS_ON(check_argument(ctx, type, argument));
  const struct leaf *leaf = ((const struct held *)argument)->leaves;
  const size_t bytes = (size_t)leaf_bytes(leaf, type->leaves);
  if (!data && bytes > 0) return REFUSAL(ctx, "%s: expected room for the values, but got NULL.", type->name);
  return block_read(ctx, data, leaf->block, 0, bytes);
}

SHARED void *memory_of_array(const void *argument) {
  return argument ? ((const struct held *)argument)->leaves->block->memory : NULL;
}

// The element of an array, of scalars or of records, at `rank` indices.
SHARED int element_at(struct kenaz_context *ctx, const struct held_type *type, const void *argument,
                      const int64_t *indices, int rank, const struct held_type *element, void *out) {
  PASS_ON(check_argument(ctx, type, argument));
  if (!out) return REFUSAL(ctx, "%s: expected a place for the element, but got NULL.", type->name);
  const int64_t *shape = shape_of_value(argument);
  uint64_t flat = 0;
  for (int k = 0; k < rank; k++) {
    if (indices[k] < 0 || indices[k] >= shape[k])
      return REFUSAL(ctx, "Index %" PRId64 " is out of bounds for size %" PRId64 ", in dimension %d of %s.",
                     indices[k], shape[k], k + 1, type->name);
    flat = flat * (uint64_t)shape[k] + (uint64_t)indices[k];
  }
  struct held *held;
  PASS_ON(held_new(ctx, element, &held));
  int code = KENAZ_SUCCESS;
  for (int k = 0; k < element->count && !code; k++) {
    const struct leaf *column = &((const struct held *)argument)->leaves[k];
    struct leaf *leaf = &held->leaves[k];
    for (int level = rank; level < type->leaves[k].rank && level < MOST_RANK; level++)
      leaf->shape[level - rank] = column->shape[level];
    const size_t bytes = (size_t)leaf_bytes(leaf, &element->leaves[k]), offset = (size_t)flat * bytes;
    code = element->leaves[k].rank == 0 ? block_read(ctx, &leaf->bits, column->block, offset, bytes)
                                        : block_copy(ctx, column->block, offset, bytes, &leaf->block);
  }
  return hand_out(code, held, out);
}

#endif
