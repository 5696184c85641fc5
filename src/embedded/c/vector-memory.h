// Loads and stores of vectors. T is the type in memory, and W that of a lane: narrow integers are held in 32
// bits.

#ifndef KENAZ_VECTOR_MEMORY_H
#define KENAZ_VECTOR_MEMORY_H

#include "vectors.h"

#ifndef WIDEN_u8
#define WIDEN_i8(x) __builtin_convertvector(x, i32v)
#define WIDEN_u8(x) __builtin_convertvector(x, i32v)
#define WIDEN_i16(x) __builtin_convertvector(x, i32v)
#define WIDEN_u16(x) __builtin_convertvector(x, i32v)
#endif

// An element's own alignment is all that an address is sure to have.
#define UNALIGNED(V) typedef V V##_unaligned __attribute__((aligned(1), may_alias))
#define GATHERED(k) from[at[k]]

#define NARROW_MEMORY(T, W)                                                                                  \
  UNALIGNED(T##v);                                                                                           \
  INLINE W##v load_##T(const T *from) {                                                                      \
    const T##v narrow = *(const T##v_unaligned *)from;                                                       \
    return (W##v)WIDEN_##T(narrow);                                                                          \
  }                                                                                                          \
  INLINE void store_##T(T *to, W##v x) { *(T##v_unaligned *)to = __builtin_convertvector(x, T##v); }         \
  INLINE W##v gather_##T(const T *from, i32v at) { return (W##v){ALL_LANES(GATHERED)}; }
NARROW_MEMORY(i8, i32)
NARROW_MEMORY(u8, u32)
NARROW_MEMORY(i16, i32)
NARROW_MEMORY(u16, u32)

// Single loads beat the gather instructions of x86.
#define WORD_MEMORY(T)                                                                                       \
  UNALIGNED(T##v);                                                                                           \
  INLINE T##v load_##T(const T *from) { return *(const T##v_unaligned *)from; }                              \
  INLINE void store_##T(T *to, T##v x) { *(T##v_unaligned *)to = x; }                                        \
  INLINE T##v gather_##T(const T *from, i32v at) { return (T##v){ALL_LANES(GATHERED)}; }
WORD_MEMORY(i32)
WORD_MEMORY(u32)
WORD_MEMORY(f32)

#define WIDE_MEMORY(T)                                                                                       \
  UNALIGNED(T##h);                                                                                           \
  INLINE T##v load_##T(const T *from) {                                                                      \
    return (T##v){*(const T##h_unaligned *)from, *(const T##h_unaligned *)(from + LANES / 2)};               \
  }                                                                                                          \
  INLINE void store_##T(T *to, T##v x) {                                                                     \
    *(T##h_unaligned *)to = x.lo;                                                                            \
    *(T##h_unaligned *)(to + LANES / 2) = x.hi;                                                              \
  }                                                                                                          \
  INLINE T##v gather_##T(const T *from, i32v at) {                                                           \
    return (T##v){{LOW_LANES(GATHERED)}, {HIGH_LANES(GATHERED)}};                                            \
  }
WIDE_MEMORY(i64)
WIDE_MEMORY(u64)
WIDE_MEMORY(f64)

// `scatter` stores the chosen lanes in order. `pack` stores them side by side, and may spoil the rest of a
// vector.
#define SCATTER(T, W)                                                                                        \
  INLINE void scatter_##T(T *to, i32v at, W##v x, i32 chosen) {                                              \
    _Pragma("GCC unroll 16") for (int k = 0; k < LANES; k++) {                                               \
      if (chosen >> k & 1) store_racing_##T(to + at[k], (T)lane_##W##v(x, k));                               \
    }                                                                                                        \
  }                                                                                                          \
  INLINE void store_racing_##T##v(T *to, W##v x) { scatter_##T(to, (i32v){ALL_LANES(SAME)}, x, -1); }
#define PACK_BY_LANE(T, W)                                                                                   \
  INLINE void pack_##T(T *to, W##v x, i32 chosen) {                                                          \
    _Pragma("GCC unroll 16") for (int k = 0; k < LANES; k++) {                                               \
      *to = (T)lane_##W##v(x, k);                                                                            \
      to += chosen >> k & 1;                                                                                 \
    }                                                                                                        \
  }

#if defined(PERMUTE)
// For each choice among four lanes, their numbers: one to each four bits.
SHARED const u16 CHOSEN_LANES[16] = {0x0000, 0x0000, 0x0001, 0x0010, 0x0002, 0x0020, 0x0021, 0x0210,
                                     0x0003, 0x0030, 0x0031, 0x0310, 0x0032, 0x0320, 0x0321, 0x3210};

INLINE i32v compressed(i32v x, i32 chosen) {
  const u32 low = CHOSEN_LANES[chosen & 15], high = CHOSEN_LANES[chosen >> 4] | 0x4444u;
  const u32 order = low | high << (4 * popcount_i32(chosen & 15));
  return PERMUTE(x, (i32v)(splat_u32v(order) >> (u32v){0, 4, 8, 12, 16, 20, 24, 28}));
}
#define COMPRESS(x, chosen) compressed(x, chosen)
#endif

#ifdef COMPRESS
#define PACK(T, W)                                                                                           \
  INLINE void pack_##T(T *to, W##v x, i32 chosen) { store_##T(to, (W##v)COMPRESS((i32v)x, chosen)); }
#else
#define PACK(T, W) PACK_BY_LANE(T, W)
#endif

#define CHOSEN_STORES(T, W, PACKING) SCATTER(T, W) PACKING(T, W)
CHOSEN_STORES(i8, i32, PACK)
CHOSEN_STORES(u8, u32, PACK)
CHOSEN_STORES(i16, i32, PACK)
CHOSEN_STORES(u16, u32, PACK)
CHOSEN_STORES(i32, i32, PACK)
CHOSEN_STORES(u32, u32, PACK)
CHOSEN_STORES(f32, f32, PACK)
CHOSEN_STORES(i64, i64, PACK_BY_LANE)
CHOSEN_STORES(u64, u64, PACK_BY_LANE)
CHOSEN_STORES(f64, f64, PACK_BY_LANE)

#endif
