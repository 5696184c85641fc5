// The steps of a plan that touch the device. The generated functions do the arithmetic and the control.

#ifndef KENAZ_LIBRARY_STEPS_H
#define KENAZ_LIBRARY_STEPS_H

#include "library-heap.h"

// A plan has many steps, and would be slow to build with each written out.
#define STEP static __attribute__((unused, noinline))
#define REGISTERS __attribute__((unused))
#define TRY(step)                                                                                            \
  do {                                                                                                       \
    if ((code = (step))) goto end;                                                                           \
  } while (0)

// The words of the status buffer. In place of a failure's index may stand that scratch memory ran out.
enum { STATUS_FAILED, STATUS_FAILURE, STATUS_VALUES, STATUS_WORDS = 8, SCRATCH_OVERFLOW = -1 };

enum { ROUNDS_PER_LOOK = 256 };

// One of a plan's buffers. Slots may share a block, and `bytes` is how much of it is this one's data.
struct slot {
  struct block *block;
  size_t bytes;
};

// Takes over a hold on the block, and gives up the one that it had.
STEP void slot_set(struct kenaz_context *ctx, struct slot *slot, struct block *block, size_t bytes) {
  block_release(ctx, slot->block);
  *slot = (struct slot){block, bytes};
}

STEP void step_free(struct kenaz_context *ctx, struct slot *slots, int count) {
  for (int k = 0; k < count; k++) slot_set(ctx, &slots[k], NULL, 0);
}

// The old memory goes first, so that it can serve again.
STEP int step_alloc(struct kenaz_context *ctx, struct slot *slot, int64_t count, size_t size) {
  step_free(ctx, slot, 1);
  PASS_ON(block_new(ctx, count > 0 ? (uint64_t)count * size : 0, &slot->block));
  slot->bytes = slot->block->bytes;
  return KENAZ_SUCCESS;
}

SHARED int slot_prepare(struct kenaz_context *ctx, struct slot *slot) {
  return slot->block ? KENAZ_SUCCESS : block_new(ctx, slot->bytes, &slot->block);
}

STEP void step_share(struct kenaz_context *ctx, struct slot *to, const struct slot *from) {
  slot_set(ctx, to, block_retain(from->block), from->bytes);
}

STEP void step_share_first(struct kenaz_context *ctx, struct slot *to, const struct slot *from, int64_t count,
                           size_t size) {
  slot_set(ctx, to, block_retain(from->block), count > 0 ? (size_t)count * size : 0);
}

STEP int step_own(struct kenaz_context *ctx, struct slot *slot) {
  if (!slot->block) return slot_prepare(ctx, slot);
  if (slot->block->holders == 1 && slot->block->owner == OWNED_BY_LIBRARY) return KENAZ_SUCCESS;
  struct block *copy;
  PASS_ON(block_copy(ctx, slot->block, 0, slot->bytes, &copy));
  slot_set(ctx, slot, copy, slot->bytes);
  return KENAZ_SUCCESS;
}

STEP int step_table(struct kenaz_context *ctx, struct slot *slot, int table) {
  const struct table_info *info = &this_program.tables[table];
  if (!ctx->tables[table]) PASS_ON(block_upload(ctx, info->data, info->bytes, &ctx->tables[table]));
  ctx->tables[table]->owner = OWNED_BY_TABLE;
  slot_set(ctx, slot, block_retain(ctx->tables[table]), info->bytes);
  return KENAZ_SUCCESS;
}

STEP int step_zeros(struct kenaz_context *ctx, struct slot *slot, int64_t count, size_t size) {
  PASS_ON(step_alloc(ctx, slot, count, size));
  return slot->bytes ? device_clear(ctx, slot->block->memory, slot->bytes) : KENAZ_SUCCESS;
}

STEP int step_read(struct kenaz_context *ctx, void *to, struct slot *slot, size_t size) {
  PASS_ON(slot_prepare(ctx, slot));
  return block_read(ctx, to, slot->block, 0, size);
}

// After a failure the byte may be anything, which a bool must not be.
STEP int step_read_bool(struct kenaz_context *ctx, bool *to, struct slot *slot) {
  uint8_t byte = 0;
  PASS_ON(step_read(ctx, &byte, slot, 1));
  *to = byte != 0;
  return KENAZ_SUCCESS;
}

STEP double room_left(const struct kenaz_context *ctx) {
  return (double)(ctx->memory_limit - ctx->live_bytes);
}

// In a message, "%v" stands for the next value and "%%" for a percent sign.
STEP int step_fail(struct kenaz_context *ctx, int code, const char *message, const int64_t *values) {
  struct rope rope = {0};
  for (const char *at = message; *at; at++) {
    if (*at == '%' && *++at == 'v')
      rope_add(&rope, "%" PRId64, *values++);
    else
      rope_add(&rope, "%c", *at);
  }
  keep_error(ctx, &rope);
  return code;
}

// Fails if a kernel has. `needed`, unless NULL, gets the capacity that one asked for if its scratch ran out,
// or else 0.
STEP int step_status(struct kenaz_context *ctx, int32_t *needed) {
  if (needed) *needed = 0;
  if (!ctx->status_unchecked) return KENAZ_SUCCESS;
  int32_t words[STATUS_WORDS];
  ctx->status_unchecked = ctx->status_clear = false;
  PASS_ON(device_read(ctx, words, ctx->status, 0, sizeof words));
  ctx->status_clear = !words[STATUS_FAILED];
  if (ctx->status_clear) return KENAZ_SUCCESS;
  if (words[STATUS_FAILURE] == SCRATCH_OVERFLOW) {
    if (needed) *needed = words[STATUS_VALUES];
    context_log(ctx, "Repeating a kernel with more scratch memory: %d elements a thread, at least.",
                (int)words[STATUS_VALUES]);
    return KENAZ_SUCCESS;
  }
  int64_t values[STATUS_WORDS - STATUS_VALUES];
  for (int k = STATUS_VALUES; k < STATUS_WORDS; k++) values[k - STATUS_VALUES] = words[k];
  return step_fail(ctx, KENAZ_PROGRAM_ERROR, ctx->failures[words[STATUS_FAILURE]], values);
}

// Ends a round of a loop. One that reads nothing from the device would otherwise go on after a kernel has
// failed.
INLINE int step_round(struct kenaz_context *ctx) {
  return ++ctx->rounds % ROUNDS_PER_LOOK ? KENAZ_SUCCESS : step_status(ctx, NULL);
}

// `args` has the scalars, after room for the memory of the slots and of the status.
STEP int step_dispatch(struct kenaz_context *ctx, int kernel, enum status_use use, int32_t groups,
                       double work, struct slot *const *slots, kernel_argument *args) {
  const struct kernel_info *info = &this_program.kernels[kernel];
  const int count = info->buffers - (use != STATUS_UNUSED);
  for (int k = 0; k < count; k++) {
    PASS_ON(slot_prepare(ctx, slots[k]));
    args[k].buffer = slots[k]->block->memory;
  }
  if (use != STATUS_UNUSED) {
    if (!ctx->status_clear) PASS_ON(device_clear(ctx, ctx->status, STATUS_WORDS * sizeof(int32_t)));
    ctx->status_clear = true;
    args[count].buffer = ctx->status;
  }
  if (use == STATUS_WRITTEN) ctx->status_unchecked = true;
  context_log(ctx, "Launching %s (%s) as %d groups of %d.", info->name, info->location, (int)groups,
              (int)info->group_size);
  struct kernel_profile *profile = ctx->profiling && !ctx->paused ? &ctx->profiles[kernel] : NULL;
  if (profile) profile->runs++;
  ctx->launches++;
  PASS_ON(device_launch(ctx, kernel, args, groups, work, profile ? &profile->microseconds : NULL));
  return ctx->debugging ? device_sync(ctx) : KENAZ_SUCCESS;
}

#endif
