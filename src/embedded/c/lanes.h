// Vector types, and moving values between lanes. LANES is 4, 8 or 16, and is right on any machine.
//
// f32v is a vector of LANES f32s, and so on. A vector of bools is an i32v of 0 and -1. Compilers do badly
// with vectors that are wider than a register, so one of 64-bit elements is a struct of two halves, such as
// f64h.

#ifndef KENAZ_LANES_H
#define KENAZ_LANES_H

#include "scalars.h"

#ifndef LANES
#define LANES 8
#endif

// This warns of vectors that are passed between separately compiled files. These never are.
#pragma GCC diagnostic ignored "-Wpsabi"

#define VECTOR(T, NAME, COUNT) typedef T NAME __attribute__((vector_size(sizeof(T) * (COUNT))))
VECTOR(i8, i8v, LANES);
VECTOR(u8, u8v, LANES);
VECTOR(i16, i16v, LANES);
VECTOR(u16, u16v, LANES);
VECTOR(i32, i32v, LANES);
VECTOR(u32, u32v, LANES);
VECTOR(f32, f32v, LANES);
VECTOR(i32, i32h, LANES / 2);
VECTOR(u32, u32h, LANES / 2);
VECTOR(f32, f32h, LANES / 2);
VECTOR(i64, i64h, LANES / 2);
VECTOR(u64, u64h, LANES / 2);
VECTOR(f64, f64h, LANES / 2);

#define PAIR(T)                                                                                              \
  typedef struct {                                                                                           \
    T##h lo, hi;                                                                                             \
  } T##v
PAIR(i64);
PAIR(u64);
PAIR(f64);

// Each lists F(k) for the lanes k of a half, from `first` on.
#if LANES == 4
#define HALF(F, first) F(first), F(first + 1)
#elif LANES == 8
#define HALF(F, first) F(first), F(first + 1), F(first + 2), F(first + 3)
#else
#define QUARTER(F, first) F(first), F(first + 1), F(first + 2), F(first + 3)
#define HALF(F, first) QUARTER(F, first), QUARTER(F, first + 4)
#endif
#define LOW_LANES(F) HALF(F, 0)
#define HIGH_LANES(F) HALF(F, LANES / 2)
#define ALL_LANES(F) LOW_LANES(F), HIGH_LANES(F)

#define SAME(k) (k)
#define DOUBLED(k) (2 * (k))

// MASK is the integer vector of the operands' shape.
#if defined(__clang__) || __GNUC__ >= 12
#define SHUFFLE(MASK, a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#define HALVES(T)                                                                                            \
  INLINE T##h low_##T(T##v x) { return __builtin_shufflevector(x, x, LOW_LANES(SAME)); }                     \
  INLINE T##h high_##T(T##v x) { return __builtin_shufflevector(x, x, HIGH_LANES(SAME)); }                   \
  INLINE T##v join_##T(T##h a, T##h b) { return __builtin_shufflevector(a, b, ALL_LANES(SAME)); }
#else
#define SHUFFLE(MASK, a, b, ...) __builtin_shuffle(a, b, (MASK){__VA_ARGS__})
#define OF_X(k) x[k]
#define OF_A(k) a[k]
#define OF_B(k) b[k]
#define HALVES(T)                                                                                            \
  INLINE T##h low_##T(T##v x) { return (T##h){LOW_LANES(OF_X)}; }                                            \
  INLINE T##h high_##T(T##v x) { return (T##h){HIGH_LANES(OF_X)}; }                                          \
  INLINE T##v join_##T(T##h a, T##h b) { return (T##v){LOW_LANES(OF_A), LOW_LANES(OF_B)}; }
#endif
HALVES(i32)
HALVES(u32)
HALVES(f32)

#define JUST_X(k) x
#define NARROW_LANES(T)                                                                                      \
  INLINE T##v splat_##T##v(T x) { return (T##v){ALL_LANES(JUST_X)}; }                                        \
  INLINE T lane_##T##v(T##v x, int k) { return x[k]; }
NARROW_LANES(i32)
NARROW_LANES(u32)
NARROW_LANES(f32)

#define WIDE_LANES(T)                                                                                        \
  INLINE T##v splat_##T##v(T x) { return (T##v){{LOW_LANES(JUST_X)}, {LOW_LANES(JUST_X)}}; }                 \
  INLINE T lane_##T##v(T##v x, int k) {                                                                      \
    return k < LANES / 2 ? x.lo[k % (LANES / 2)] : x.hi[k % (LANES / 2)];                                    \
  }
WIDE_LANES(i64)
WIDE_LANES(u64)
WIDE_LANES(f64)

// The low word of each element, which for a mask is the mask.
INLINE i32v low_words(i64h lo, i64h hi) { return SHUFFLE(i32v, (i32v)lo, (i32v)hi, ALL_LANES(DOUBLED)); }

#endif
