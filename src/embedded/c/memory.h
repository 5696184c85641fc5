// Memory for arrays, laid out to suit the caches.

#ifndef KENAZ_MEMORY_H
#define KENAZ_MEMORY_H

#include "platform.h"

#include <stdlib.h>
#include <sys/mman.h>

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20, STAGGERS = 16 };

// Gives NULL if there is none.
SHARED void *array_memory(size_t bytes) {
  static unsigned made;
  const bool large = bytes >= 2 * (size_t)HUGE_PAGE;
  // Large arrays that are read side by side must not all start in the same sets of the cache.
  const size_t stagger = large ? __atomic_fetch_add(&made, 1, __ATOMIC_RELAXED) % STAGGERS * 67 : 0;
  const size_t skipped = CACHE_LINE * (1 + stagger);
  // A kernel may read the whole word around an element.
  bytes += bytes < SIZE_MAX - 4 ? 3 : 0;
  void *block;
  if (bytes > SIZE_MAX - skipped || posix_memalign(&block, large ? HUGE_PAGE : CACHE_LINE, skipped + bytes))
    return NULL;
#ifdef MADV_HUGEPAGE
  if (large) madvise(block, skipped + bytes, MADV_HUGEPAGE);
#endif
  void **start = (void **)((char *)block + skipped);
  start[-1] = block;
  return start;
}

SHARED void free_array_memory(void *memory) {
  if (memory) free(((void **)memory)[-1]);
}

#endif
