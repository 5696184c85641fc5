// A copy that the threads of a pool share.

#ifndef KENAZ_POOL_COPY_H
#define KENAZ_POOL_COPY_H

#include "pool.h"

#include <string.h>

enum { COPY_PIECE = 1 << 18 };

SHARED void copy_piece(const kernel_argument *args, int32_t piece, int32_t pieces) {
  const size_t from = (size_t)piece * COPY_PIECE,
               bytes = piece + 1 < pieces ? COPY_PIECE : args[2].u64 - from;
  memcpy((char *)args[0].buffer + from, (const char *)args[1].buffer + from, bytes);
}

SHARED void pool_copy(struct thread_pool *pool, void *to, const void *from, size_t bytes) {
  const kernel_argument args[] = {{.buffer = to}, {.buffer = (void *)from}, {.u64 = bytes}};
  const int32_t pieces = (int32_t)((bytes + COPY_PIECE - 1) / COPY_PIECE);
  if (pieces > 0) pool_run(pool, copy_piece, args, pieces, (double)bytes / 8);
}

#endif
