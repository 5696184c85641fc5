// The scalar operations of the host. Each is total, so none may do what C leaves undefined.

#ifndef KENAZ_LIBRARY_ARITHMETIC_H
#define KENAZ_LIBRARY_ARITHMETIC_H

#include "scalars.h"

#include <math.h>
#include <string.h>

#define HOST_COMPARISONS(NAME, T)                                                                            \
  INLINE bool host_eq_##NAME(T a, T b) { return a == b; }                                                    \
  INLINE bool host_ne_##NAME(T a, T b) { return a != b; }                                                    \
  INLINE bool host_lt_##NAME(T a, T b) { return a < b; }                                                     \
  INLINE bool host_le_##NAME(T a, T b) { return a <= b; }

#define HOST_BITS(T)                                                                                         \
  INLINE u64 host_bits_##T(T x) {                                                                            \
    u64 bits = 0;                                                                                            \
    memcpy(&bits, &x, sizeof x);                                                                             \
    return bits;                                                                                             \
  }                                                                                                          \
  INLINE T host_from_bits_##T(u64 bits) {                                                                    \
    T x;                                                                                                     \
    memcpy(&x, &bits, sizeof x);                                                                             \
    return x;                                                                                                \
  }

HOST_COMPARISONS(bool, bool)
INLINE bool host_and_bool(bool a, bool b) { return a && b; }
INLINE bool host_or_bool(bool a, bool b) { return a || b; }
INLINE bool host_xor_bool(bool a, bool b) { return a != b; }
INLINE bool host_not_bool(bool a) { return !a; }

SHARED u64 wrapping_power(u64 base, u64 exponent) {
  u64 result = 1;
  for (; exponent > 0; exponent >>= 1, base *= base)
    if (exponent & 1) result *= base;
  return result;
}

SHARED u64 high_product(u64 a, u64 b) {
  const u64 a_low = (u32)a, a_high = a >> 32, b_low = (u32)b, b_high = b >> 32;
  const u64 middle = a_high * b_low + (a_low * b_low >> 32);
  return a_high * b_high + (middle >> 32) + ((a_low * b_high + (u32)middle) >> 32);
}

// Whatever can overflow is computed in a u64 and then cut down.
#define HOST_INTEGERS(T, LEAST, MOST)                                                                        \
  HOST_COMPARISONS(T, T)                                                                                     \
  HOST_BITS(T)                                                                                               \
  INLINE bool host_negative_##T(T x) { return host_lt_##T(x, 0); }                                           \
  INLINE T host_add_##T(T a, T b) { return (T)((u64)a + (u64)b); }                                           \
  INLINE T host_sub_##T(T a, T b) { return (T)((u64)a - (u64)b); }                                           \
  INLINE T host_mul_##T(T a, T b) { return (T)((u64)a * (u64)b); }                                           \
  INLINE T host_neg_##T(T x) { return (T)(0 - (u64)x); }                                                     \
  INLINE T host_abs_##T(T x) { return host_negative_##T(x) ? host_neg_##T(x) : x; }                          \
  INLINE T host_sign_##T(T x) { return (T)((x > 0) - host_negative_##T(x)); }                                \
  INLINE T host_min_##T(T a, T b) { return a < b ? a : b; }                                                  \
  INLINE T host_max_##T(T a, T b) { return a < b ? b : a; }                                                  \
  INLINE bool host_minus_one_##T(T x) { return host_negative_##T(x) && x == (T)-1; }                         \
  INLINE T host_quot_##T(T a, T b) {                                                                         \
    return b == 0 ? 0 : host_minus_one_##T(b) ? host_neg_##T(a) : (T)(a / b);                                \
  }                                                                                                          \
  INLINE T host_rem_##T(T a, T b) { return b == 0 || host_minus_one_##T(b) ? 0 : (T)(a % b); }               \
  INLINE bool host_rounded_up_##T(T a, T b) {                                                                \
    return host_rem_##T(a, b) != 0 && host_negative_##T(a) != host_negative_##T(b);                          \
  }                                                                                                          \
  INLINE T host_div_##T(T a, T b) { return host_sub_##T(host_quot_##T(a, b), host_rounded_up_##T(a, b)); }   \
  INLINE T host_mod_##T(T a, T b) {                                                                          \
    return host_add_##T(host_rem_##T(a, b), host_rounded_up_##T(a, b) ? b : 0);                              \
  }                                                                                                          \
  INLINE T host_pow_##T(T a, T b) { return host_negative_##T(b) ? 0 : (T)wrapping_power((u64)a, (u64)b); }   \
  INLINE T host_mulHigh_##T(T a, T b) {                                                                      \
    if (sizeof a < 8) return (T)((u64)a * (u64)b >> 8 * sizeof a % 64);                                      \
    const u64 excess = (host_negative_##T(a) ? (u64)b : 0) + (host_negative_##T(b) ? (u64)a : 0);            \
    return (T)(high_product((u64)a, (u64)b) - excess);                                                       \
  }                                                                                                          \
  INLINE T host_and_##T(T a, T b) { return a & b; }                                                          \
  INLINE T host_or_##T(T a, T b) { return a | b; }                                                           \
  INLINE T host_xor_##T(T a, T b) { return a ^ b; }                                                          \
  INLINE T host_not_##T(T x) { return (T)~x; }                                                               \
  INLINE T host_shl_##T(T a, T b) { return (T)((u64)a << (u64)b % (8 * sizeof a)); }                         \
  INLINE T host_shr_##T(T a, T b) { return (T)(a >> (u64)b % (8 * sizeof a)); }                              \
  INLINE i32 host_popcount_##T(T x) { return popcount_u64(host_bits_##T(x)); }                               \
  INLINE i32 host_clz_##T(T x) { return clz_u64(host_bits_##T(x)) - (i32)(64 - 8 * sizeof x); }              \
  INLINE i32 host_ctz_##T(T x) { return x ? ctz_u64(host_bits_##T(x)) : (i32)(8 * sizeof x); }               \
  INLINE T host_saturate_##T(f64 x) {                                                                        \
    return x != x ? 0 : x <= (f64)LEAST ? LEAST : x >= (f64)MOST ? MOST : (T)x;                              \
  }
HOST_INTEGERS(i8, INT8_MIN, INT8_MAX)
HOST_INTEGERS(i16, INT16_MIN, INT16_MAX)
HOST_INTEGERS(i32, INT32_MIN, INT32_MAX)
HOST_INTEGERS(i64, INT64_MIN, INT64_MAX)
HOST_INTEGERS(u8, 0, UINT8_MAX)
HOST_INTEGERS(u16, 0, UINT16_MAX)
HOST_INTEGERS(u32, 0, UINT32_MAX)
HOST_INTEGERS(u64, 0, UINT64_MAX)

// F is the suffix of the C library's functions for T. The extremes keep NaN, and order the zeros.
#define HOST_FLOATS(T, F)                                                                                    \
  HOST_COMPARISONS(T, T)                                                                                     \
  HOST_BITS(T)                                                                                               \
  INLINE T host_add_##T(T a, T b) { return a + b; }                                                          \
  INLINE T host_sub_##T(T a, T b) { return a - b; }                                                          \
  INLINE T host_mul_##T(T a, T b) { return a * b; }                                                          \
  INLINE T host_div_##T(T a, T b) { return a / b; }                                                          \
  INLINE T host_fma_##T(T a, T b, T c) { return fma##F(a, b, c); }                                           \
  INLINE T host_mod_##T(T a, T b) {                                                                          \
    const T rest = fmod##F(a, b);                                                                            \
    if (rest == 0) return b < 0 ? (T)-0.0 : 0;                                                               \
    return (rest < 0) != (b < 0) ? rest + b : rest;                                                          \
  }                                                                                                          \
  INLINE T host_min_##T(T a, T b) { return a != a || a < b || (a == b && signbit(a)) ? a : b; }              \
  INLINE T host_max_##T(T a, T b) { return a != a || a > b || (a == b && signbit(b)) ? a : b; }              \
  INLINE T host_neg_##T(T x) { return -x; }                                                                  \
  INLINE T host_abs_##T(T x) { return fabs##F(x); }                                                          \
  INLINE T host_sign_##T(T x) { return x > 0 ? 1 : x < 0 ? -1 : x; }                                         \
  INLINE bool host_isNaN_##T(T x) { return x != x; }                                                         \
  INLINE bool host_isFinite_##T(T x) { return isfinite(x); }                                                 \
  INLINE T host_sqrt_##T(T x) { return sqrt##F(x); }                                                         \
  INLINE T host_floor_##T(T x) { return floor##F(x); }                                                       \
  INLINE T host_ceil_##T(T x) { return ceil##F(x); }                                                         \
  INLINE T host_trunc_##T(T x) { return trunc##F(x); }                                                       \
  INLINE T host_round_##T(T x) { return rint##F(x); }
HOST_FLOATS(f32, f)
HOST_FLOATS(f64, )

#endif
