// Who holds which memory. What nothing holds is kept for the next call, as fresh pages cost as much as most
// kernels.

#ifndef KENAZ_LIBRARY_HEAP_H
#define KENAZ_LIBRARY_HEAP_H

#include "library-device.h"

// Idle memory is at most the floor, or twice the peak: one call may need several size classes in turn.
enum { SMALLEST_BLOCK = 256, IDLE_FLOOR_BYTES = 16 << 20 };

// Only the library's own memory is ever written. A table's holds a constant of the program.
enum block_owner { OWNED_BY_LIBRARY, OWNED_BY_TABLE, OWNED_BY_CALLER };

struct block {
  void *memory;
  // As many as were asked for, and as many as it has.
  size_t bytes, capacity;
  int64_t holders;
  enum block_owner owner;
};

#ifdef __has_feature
#if __has_feature(address_sanitizer)
#define HAS_ADDRESS_SANITIZER
#endif
#endif

// The address sanitizer would otherwise miss a stray access to a block's spare bytes, or to an idle block.
// Kernels may read the whole of an array's last word.
#if (defined(__SANITIZE_ADDRESS__) || defined(HAS_ADDRESS_SANITIZER)) && !defined(KENAZ_BACKEND_opencl)
void __asan_poison_memory_region(const volatile void *start, size_t bytes);
void __asan_unpoison_memory_region(const volatile void *start, size_t bytes);
#define MARK_USABLE(block, bytes)                                                                            \
  (__asan_poison_memory_region((block)->memory, (block)->capacity),                                          \
   __asan_unpoison_memory_region((block)->memory, ((bytes) + 3) / 4 * 4))
#else
#define MARK_USABLE(block, bytes) (void)0
#endif

// Eight classes to each power of two, so at most an eighth is wasted.
SHARED size_t size_class(size_t bytes, size_t largest) {
  if (bytes <= SMALLEST_BLOCK) return SMALLEST_BLOCK;
  const size_t step = (size_t)1 << (60 - __builtin_clzll(bytes)), rounded = (bytes + step - 1) / step * step;
  return rounded < largest ? rounded : largest;
}

SHARED struct block *take_idle(struct kenaz_context *ctx, int index) {
  struct block *block = ctx->idle[index];
  for (ctx->idle_count--; index < ctx->idle_count; index++) ctx->idle[index] = ctx->idle[index + 1];
  ctx->idle_bytes -= block->capacity;
  return block;
}

SHARED void discard_oldest(struct kenaz_context *ctx) {
  struct block *block = take_idle(ctx, 0);
  ctx->reserved_bytes -= block->capacity;
  device_release(block->memory, false);
  free(block);
}

SHARED struct block *block_retain(struct block *block) {
  if (block) block->holders++;
  return block;
}

SHARED void block_release(struct kenaz_context *ctx, struct block *block) {
  if (!block || --block->holders > 0) return;
  if (block->owner == OWNED_BY_CALLER) {
    device_release(block->memory, true);
    free(block);
    return;
  }
  if (ctx->idle_count == MOST_IDLE_BLOCKS) discard_oldest(ctx);
  MARK_USABLE(block, 0);
  ctx->idle[ctx->idle_count++] = block;
  ctx->live_bytes -= block->bytes;
  ctx->idle_bytes += block->capacity;
  while (ctx->idle_bytes > IDLE_FLOOR_BYTES && ctx->idle_bytes / 2 > ctx->peak_bytes) discard_oldest(ctx);
}

SHARED void forget_tables(struct kenaz_context *ctx) {
  for (int k = 0; ctx->tables && k < this_program.table_count; k++) {
    block_release(ctx, ctx->tables[k]);
    ctx->tables[k] = NULL;
  }
}

SHARED void empty_caches(struct kenaz_context *ctx) {
  forget_tables(ctx);
  while (ctx->idle_count > 0) discard_oldest(ctx);
}

SHARED int reserve_block(struct kenaz_context *ctx, size_t capacity, struct block **out) {
  while (ctx->idle_count > 0 && ctx->reserved_bytes + capacity > ctx->memory_limit) discard_oldest(ctx);
  context_log(ctx, "Allocating %zu bytes, with %zu in use and %zu pooled.", capacity, ctx->live_bytes,
              ctx->idle_bytes);
  void *memory = device_allocate(ctx, capacity);
  if (!memory) {
    empty_caches(ctx);
    // Released memory is only free once the work queued on it is done.
    PASS_ON(device_sync(ctx));
    memory = device_allocate(ctx, capacity);
  }
  if (!memory)
    return FAILURE(ctx, KENAZ_OUT_OF_MEMORY,
                   "Out of memory: there is no room for %zu more bytes, with %zu in use.", capacity,
                   ctx->live_bytes);
  struct block *block = malloc(sizeof *block);
  if (!block) {
    device_release(memory, false);
    return NO_HOST_MEMORY(ctx);
  }
  *block = (struct block){.memory = memory, .capacity = capacity};
  ctx->reserved_bytes += capacity;
  *out = block;
  return KENAZ_SUCCESS;
}

// Memory of unknown contents, with one holder.
SHARED int block_new(struct kenaz_context *ctx, uint64_t bytes, struct block **out) {
  if (bytes > ctx->memory_limit - ctx->live_bytes) forget_tables(ctx);
  if (bytes > ctx->largest_block)
    return FAILURE(ctx, KENAZ_OUT_OF_MEMORY,
                   "Out of memory: %" PRIu64 " bytes are more than the device's largest buffer, of %zu.",
                   bytes, ctx->largest_block);
  if (bytes > ctx->memory_limit - ctx->live_bytes)
    return FAILURE(ctx, KENAZ_OUT_OF_MEMORY,
                   "Out of memory: %" PRIu64
                   " more bytes, with %zu in use, would pass the memory limit of %zu.",
                   bytes, ctx->live_bytes, ctx->memory_limit);
  const size_t capacity = size_class((size_t)bytes, ctx->largest_block);
  // The one used last is the likeliest to be in the processor's cache.
  int index = ctx->idle_count - 1;
  while (index >= 0 && ctx->idle[index]->capacity != capacity) index--;
  struct block *block = index >= 0 ? take_idle(ctx, index) : NULL;
  if (!block) PASS_ON(reserve_block(ctx, capacity, &block));
  block->bytes = (size_t)bytes;
  MARK_USABLE(block, block->bytes);
  block->holders = 1;
  block->owner = OWNED_BY_LIBRARY;
  ctx->live_bytes += block->bytes;
  if (ctx->live_bytes > ctx->peak_bytes) ctx->peak_bytes = ctx->live_bytes;
  *out = block;
  return KENAZ_SUCCESS;
}

// Gives a new block if filling it succeeded, and otherwise lets it go.
SHARED int block_filled(struct kenaz_context *ctx, int code, struct block *block, struct block **out) {
  if (code)
    block_release(ctx, block);
  else
    *out = block;
  return code;
}

SHARED int block_upload(struct kenaz_context *ctx, const void *data, uint64_t bytes, struct block **out) {
  struct block *block;
  PASS_ON(block_new(ctx, bytes, &block));
  ctx->bytes_to_device += (int64_t)bytes;
  return block_filled(ctx, bytes ? device_write(ctx, block->memory, data, block->bytes) : 0, block, out);
}

SHARED int block_copy(struct kenaz_context *ctx, struct block *from, size_t offset, size_t bytes,
                      struct block **out) {
  struct block *block;
  PASS_ON(block_new(ctx, bytes, &block));
  return block_filled(ctx, bytes ? device_copy(ctx, block->memory, from->memory, offset, bytes) : 0, block,
                      out);
}

SHARED int block_borrow(struct kenaz_context *ctx, void *memory, size_t bytes, struct block **out) {
  PASS_ON(device_borrow(ctx, memory, bytes));
  struct block *block = malloc(sizeof *block);
  if (!block) {
    device_release(memory, true);
    return NO_HOST_MEMORY(ctx);
  }
  *block = (struct block){memory, bytes, bytes, 1, OWNED_BY_CALLER};
  *out = block;
  return KENAZ_SUCCESS;
}

// Kernels may read narrow elements a word at a time, so memory that is not whole, aligned words is copied.
SHARED int block_adopt(struct kenaz_context *ctx, void *memory, size_t bytes, struct block **out) {
  if (((uintptr_t)memory | bytes) % sizeof(uint32_t) == 0) return block_borrow(ctx, memory, bytes, out);
  struct block *lent;
  PASS_ON(block_borrow(ctx, memory, bytes, &lent));
  const int status = block_copy(ctx, lent, 0, bytes, out);
  block_release(ctx, lent);
  return status;
}

SHARED int block_read(struct kenaz_context *ctx, void *to, struct block *from, size_t offset, size_t bytes) {
  ctx->bytes_from_device += (int64_t)bytes;
  return bytes ? device_read(ctx, to, from->memory, offset, bytes) : KENAZ_SUCCESS;
}

#endif
