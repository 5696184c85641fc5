// The operations on scalars that C lacks, or leaves undefined for some operands.

#ifndef KENAZ_SCALARS_H
#define KENAZ_SCALARS_H

#include "platform.h"

typedef int8_t i8;
typedef int16_t i16;
typedef int32_t i32;
typedef int64_t i64;
typedef uint8_t u8;
typedef uint16_t u16;
typedef uint32_t u32;
typedef uint64_t u64;
typedef float f32;
typedef double f64;

#define BITCAST(TO, FROM)                                                                                    \
  INLINE TO bitcast_##TO##_##FROM(FROM x) {                                                                  \
    TO bits;                                                                                                 \
    __builtin_memcpy(&bits, &x, sizeof bits);                                                                \
    return bits;                                                                                             \
  }
BITCAST(f32, i32)
BITCAST(f32, u32)
BITCAST(i32, f32)
BITCAST(u32, f32)
BITCAST(f64, i64)
BITCAST(f64, u64)
BITCAST(i64, f64)
BITCAST(u64, f64)

// U is the unsigned type of T's width, and LL the suffix of the built-in functions for it.
#define INTEGER_SCALARS(T, U, LL)                                                                            \
  INLINE T min_##T(T a, T b) { return a < b ? a : b; }                                                       \
  INLINE T max_##T(T a, T b) { return a < b ? b : a; }                                                       \
  INLINE T abs_##T(T x) { return x > 0 ? x : (T)(0 - (U)x); }                                                \
  INLINE i32 popcount_##T(T x) { return __builtin_popcount##LL((U)x); }                                      \
  INLINE i32 clz_##T(T x) { return x ? __builtin_clz##LL((U)x) : (i32)(8 * sizeof x); }                      \
  INLINE i32 ctz_##T(T x) { return x ? __builtin_ctz##LL((U)x) : (i32)(8 * sizeof x); }
INTEGER_SCALARS(i32, u32, )
INTEGER_SCALARS(u32, u32, )
INTEGER_SCALARS(i64, u64, ll)
INTEGER_SCALARS(u64, u64, ll)

INLINE i32 mulHigh_i32(i32 a, i32 b) { return (i32)((i64)a * b >> 32); }
INLINE u32 mulHigh_u32(u32 a, u32 b) { return (u32)((u64)a * b >> 32); }

// Without the instruction, a fused multiply-add would be a slow call.
#if defined(__FMA__) || defined(__ARM_FEATURE_FMA) || defined(__FP_FAST_FMAF)
#define HAS_FMA 1
#define FUSED(F, a, b, c) __builtin_fma##F(a, b, c)
#else
#define FUSED(F, a, b, c) ((a) * (b) + (c))
#endif

#define FLOAT_SCALARS(T, F)                                                                                  \
  INLINE T fma_##T(T a, T b, T c) { return FUSED(F, a, b, c); }                                              \
  INLINE T abs_##T(T x) { return __builtin_fabs##F(x); }                                                     \
  INLINE T sqrt_##T(T x) { return __builtin_sqrt##F(x); }                                                    \
  INLINE T floor_##T(T x) { return __builtin_floor##F(x); }                                                  \
  INLINE T ceil_##T(T x) { return __builtin_ceil##F(x); }                                                    \
  INLINE T trunc_##T(T x) { return __builtin_trunc##F(x); }                                                  \
  INLINE T round_##T(T x) { return __builtin_rint##F(x); }
FLOAT_SCALARS(f32, f)
FLOAT_SCALARS(f64, )

// For the target of a scatter. Threads may store to one place, which C allows only of atomic stores.
#define RACING_STORE(T)                                                                                      \
  INLINE void store_racing_##T(T *to, T value) { __atomic_store(to, &value, __ATOMIC_RELAXED); }
RACING_STORE(i8)
RACING_STORE(i16)
RACING_STORE(i32)
RACING_STORE(i64)
RACING_STORE(u8)
RACING_STORE(u16)
RACING_STORE(u32)
RACING_STORE(u64)
RACING_STORE(f32)
RACING_STORE(f64)

#endif
