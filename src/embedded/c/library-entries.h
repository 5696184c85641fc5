// A call of an entry point: from its arguments to its plan's inputs, and from the outputs to its results.

#ifndef KENAZ_LIBRARY_ENTRIES_H
#define KENAZ_LIBRARY_ENTRIES_H

#include "library-steps.h"
#include "library-values.h"

// A result that fills less than this part of its block moves out: the copy is cheap beside the work that made
// it.
enum { SPARSE_PART = 8, SPARSE_LEAST_BYTES = 4096 };

struct entry_info {
  const char *name;
  // Both lists end with NULL.
  const struct held_type *const *parameters, *const *results;
  const char *const *failures;
  // Checks the arguments' sizes and runs the plan. It gives each result its leaves, or some of them if it
  // fails.
  int (*plan)(struct kenaz_context *ctx, const void *const *in, struct held *const *out);
};

INLINE const struct leaf *leaf_at(const void *argument, int index) {
  return &((const struct held *)argument)->leaves[index];
}

STEP void step_input(struct kenaz_context *ctx, struct slot *slot, const struct leaf *leaf, int rank,
                     size_t size) {
  slot_set(ctx, slot, block_retain(leaf->block), (size_t)elements_in(leaf->shape, rank) * size);
}

STEP int step_output(struct kenaz_context *ctx, struct leaf *leaf, struct slot *slot, const int64_t *shape,
                     int rank) {
  PASS_ON(slot_prepare(ctx, slot));
  leaf->block = block_retain(slot->block);
  memcpy(leaf->shape, shape, (size_t)rank * sizeof *shape);
  return KENAZ_SUCCESS;
}

// A result must not live in a table, or in memory that the caller may write or free.
SHARED int settle_leaf(struct kenaz_context *ctx, struct leaf *leaf, const struct leaf_type *type) {
  struct block *block = leaf->block;
  if (!block) return KENAZ_SUCCESS;
  const size_t bytes = (size_t)leaf_bytes(leaf, type);
  const bool sparse = block->bytes >= SPARSE_LEAST_BYTES && bytes < block->bytes / SPARSE_PART;
  // Saving memory is no reason to run out of it.
  if (block->owner == OWNED_BY_LIBRARY && !(sparse && bytes <= ctx->memory_limit - ctx->live_bytes))
    return KENAZ_SUCCESS;
  PASS_ON(block_copy(ctx, block, 0, bytes, &leaf->block));
  block_release(ctx, block);
  return KENAZ_SUCCESS;
}

SHARED int compute_results(struct kenaz_context *ctx, const struct entry_info *entry, const void *const *in,
                           struct held **results) {
  for (int k = 0; entry->results[k]; k++) PASS_ON(held_new(ctx, entry->results[k], &results[k]));
  ctx->failures = entry->failures;
  const int code = entry->plan(ctx, in, results);
  // If a kernel failed before the host did, that failure is the first and may be the cause.
  PASS_ON(step_status(ctx, NULL));
  PASS_ON(code);
  for (int k = 0; entry->results[k]; k++)
    for (int at = 0; at < entry->results[k]->count; at++)
      PASS_ON(settle_leaf(ctx, &results[k]->leaves[at], &entry->results[k]->leaves[at]));
  return KENAZ_SUCCESS;
}

// `results` is room for them, all NULL.
STEP int enter_plan(struct kenaz_context *ctx, const struct entry_info *entry, const void *const *in,
                    void *const *out, struct held **results) {
  for (int k = 0; entry->parameters[k]; k++) {
    const char *misfit = misfit_of(ctx, entry->parameters[k], in[k]);
    if (misfit)
      return REFUSAL(ctx, "Entry \"%s\", parameter %d: expected %s, but got %s.", entry->name, k + 1,
                     entry->parameters[k]->name, misfit);
  }
  for (int k = 0; entry->results[k]; k++)
    if (!out[k])
      return REFUSAL(ctx, "Entry \"%s\": expected a place for result %d, but got NULL.", entry->name, k + 1);
  const int code = compute_results(ctx, entry, in, results);
  for (int k = 0; entry->results[k]; k++) hand_out(code, results[k], out[k]);
  return code;
}

#endif
