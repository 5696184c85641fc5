// Arithmetic on vectors. Each function is named for its operation and its operands' type. The operators of C
// serve for the rest of what 32-bit vectors do.

#ifndef KENAZ_VECTORS_H
#define KENAZ_VECTORS_H

#include "instructions.h"

// The body of a function that gives `value`, an expression of `k`, in each of `count` lanes.
#define BY_LANE(V, count, value)                                                                             \
  V result = {0};                                                                                            \
  for (int k = 0; k < (count); k++) result[k] = value;                                                       \
  return result

// One bit for each lane of a mask.
INLINE i32 bits_of(i32v mask) {
#ifdef MASK_BITS
  return MASK_BITS(mask);
#else
  i32 bits = 0;
  for (int k = 0; k < LANES; k++) bits |= mask[k] & (1 << k);
  return bits;
#endif
}

#ifndef BLEND
#define BLEND(mask, a, b) (((i32v)(a) & (mask)) | ((i32v)(b) & ~(mask)))
#endif

#define SELECT_NARROW(V)                                                                                     \
  INLINE V select_##V(i32v mask, V a, V b) { return (V)BLEND(mask, a, b); }
SELECT_NARROW(i32v)
SELECT_NARROW(u32v)
SELECT_NARROW(f32v)

#ifndef EXTREME_i32
#define LESSER_min(a, b) ((a) < (b))
#define LESSER_max(a, b) ((b) < (a))
#define EXTREME_i32(which, a, b) BLEND(LESSER_##which(a, b), a, b)
#define EXTREME_u32(which, a, b) BLEND(LESSER_##which(a, b), a, b)
#endif

// Counts within each byte, then adds up the bytes by shifts.
#define POPCOUNT(V, BITS)                                                                                    \
  INLINE V popcount_within_##V(V x) {                                                                        \
    const V ones = ~(V){0};                                                                                  \
    x -= (x >> 1) & (ones / 3);                                                                              \
    x = (x & (ones / 5)) + ((x >> 2) & (ones / 5));                                                          \
    x = (x + (x >> 4)) & (ones / 17);                                                                        \
    for (int by = 8; by < (BITS); by *= 2) x += x >> by;                                                     \
    return x & 127;                                                                                          \
  }                                                                                                          \
  INLINE V clz_within_##V(V x) {                                                                             \
    for (int by = 1; by < (BITS); by *= 2) x |= x >> by;                                                     \
    return popcount_within_##V(~x);                                                                          \
  }                                                                                                          \
  INLINE V ctz_within_##V(V x) { return popcount_within_##V(~x & (x - 1)); }
POPCOUNT(u32v, 32)
POPCOUNT(u64h, 64)

#define NARROW_INTEGERS(T)                                                                                   \
  INLINE T##v min_##T##v(T##v a, T##v b) { return (T##v)EXTREME_##T(min, a, b); }                            \
  INLINE T##v max_##T##v(T##v a, T##v b) { return (T##v)EXTREME_##T(max, a, b); }                            \
  INLINE i32v popcount_##T##v(T##v x) { return (i32v)popcount_within_u32v((u32v)x); }                        \
  INLINE i32v clz_##T##v(T##v x) { return (i32v)clz_within_u32v((u32v)x); }                                  \
  INLINE i32v ctz_##T##v(T##v x) { return (i32v)ctz_within_u32v((u32v)x); }
NARROW_INTEGERS(i32)
NARROW_INTEGERS(u32)

INLINE i32v abs_i32v(i32v x) { return max_i32v(x, (i32v)(-(u32v)x)); }

#ifndef EVEN_PRODUCTS
#define EVEN_PRODUCTS(a, b) (((u64h)(a)&0xffffffffu) * ((u64h)(b)&0xffffffffu))
#endif

INLINE u32v mulHigh_u32v(u32v a, u32v b) {
  const u64h even = (u64h)EVEN_PRODUCTS(a, b), odd = (u64h)EVEN_PRODUCTS((u64h)a >> 32, (u64h)b >> 32);
  return (u32v)((even >> 32) | (odd & 0xffffffff00000000u));
}

INLINE i32v mulHigh_i32v(i32v a, i32v b) {
  return (i32v)(mulHigh_u32v((u32v)a, (u32v)b) - (u32v)(b & (a >> 31)) - (u32v)(a & (b >> 31)));
}

// V is a vector of `count` T's that fits a register, and KIND is F32 or F64. The modes are those of x86.
#ifdef ROUND_F32
#define ROUNDING(V, T, count, KIND, name, mode)                                                              \
  INLINE V name##_##V(V x) { return ROUND_##KIND(x, mode); }
#else
#define ROUNDING(V, T, count, KIND, name, mode)                                                              \
  INLINE V name##_##V(V x) { BY_LANE(V, count, name##_##T(x[k])); }
#endif

#ifdef SQRT_F32
#define ROOT(V, T, count, KIND) return SQRT_##KIND(x)
#else
#define ROOT(V, T, count, KIND) BY_LANE(V, count, sqrt_##T(x[k]))
#endif

#if defined(FMA_F32)
#define FUSED_LANES(V, T, count, KIND) return FMA_##KIND(a, b, c)
#elif defined(HAS_FMA)
#define FUSED_LANES(V, T, count, KIND) BY_LANE(V, count, fma_##T(a[k], b[k], c[k]))
#else
#define FUSED_LANES(V, T, count, KIND) return a * b + c
#endif

#define FLOATS(V, T, count, KIND, BITS)                                                                      \
  ROUNDING(V, T, count, KIND, round, 8)                                                                      \
  ROUNDING(V, T, count, KIND, floor, 9)                                                                      \
  ROUNDING(V, T, count, KIND, ceil, 10)                                                                      \
  ROUNDING(V, T, count, KIND, trunc, 11)                                                                     \
  INLINE V sqrt_##V(V x) { ROOT(V, T, count, KIND); }                                                        \
  INLINE V fma_##V(V a, V b, V c) { FUSED_LANES(V, T, count, KIND); }                                        \
  INLINE V abs_##V(V x) { return (V)((BITS)x & (~(BITS){0} >> 1)); }
FLOATS(f32v, f32, LANES, F32, u32v)
FLOATS(f64h, f64, LANES / 2, F64, u64h)

// Vectors of 64-bit elements, half by half. An operator is applied to the halves seen as AS.
#define WIDE_OPERATOR(T, name, op, AS)                                                                       \
  INLINE T##v name##_##T##v(T##v a, T##v b) {                                                                \
    return (T##v){(T##h)((AS)a.lo op(AS) b.lo), (T##h)((AS)a.hi op(AS) b.hi)};                               \
  }
#define WIDE_COMPARISON(T, name, op)                                                                         \
  INLINE i32v name##_##T##v(T##v a, T##v b) { return low_words((i64h)(a.lo op b.lo), (i64h)(a.hi op b.hi)); }
#define WIDE_FUNCTION(T, name)                                                                               \
  INLINE T##v name##_##T##v(T##v x) { return (T##v){name##_##T##h(x.lo), name##_##T##h(x.hi)}; }

#define WIDE_NUMBERS(T, AS)                                                                                  \
  WIDE_OPERATOR(T, add, +, AS)                                                                               \
  WIDE_OPERATOR(T, sub, -, AS)                                                                               \
  WIDE_OPERATOR(T, mul, *, AS)                                                                               \
  WIDE_COMPARISON(T, eq, ==)                                                                                 \
  WIDE_COMPARISON(T, ne, !=)                                                                                 \
  WIDE_COMPARISON(T, lt, <)                                                                                  \
  WIDE_COMPARISON(T, le, <=)                                                                                 \
  INLINE T##v neg_##T##v(T##v x) { return (T##v){(T##h)(-(AS)x.lo), (T##h)(-(AS)x.hi)}; }                    \
  INLINE T##h select_##T##h(i32h mask, T##h a, T##h b) {                                                     \
    return (T##h)BLEND((i32v) __builtin_convertvector(mask, i64h), a, b);                                    \
  }                                                                                                          \
  INLINE T##v select_##T##v(i32v mask, T##v a, T##v b) {                                                     \
    return (T##v){select_##T##h(low_i32(mask), a.lo, b.lo), select_##T##h(high_i32(mask), a.hi, b.hi)};      \
  }
WIDE_NUMBERS(i64, u64h)
WIDE_NUMBERS(u64, u64h)
WIDE_NUMBERS(f64, f64h)

#define WIDE_COUNT(T, name)                                                                                  \
  INLINE i32v name##_##T##v(T##v x) {                                                                        \
    return low_words((i64h)name##_within_u64h((u64h)x.lo), (i64h)name##_within_u64h((u64h)x.hi));            \
  }

#define WIDE_INTEGERS(T)                                                                                     \
  WIDE_OPERATOR(T, quot, /, T##h)                                                                            \
  WIDE_OPERATOR(T, rem, %, T##h)                                                                             \
  WIDE_OPERATOR(T, and, &, T##h)                                                                             \
  WIDE_OPERATOR(T, or, |, T##h)                                                                              \
  WIDE_OPERATOR(T, xor, ^, T##h)                                                                             \
  WIDE_COUNT(T, popcount)                                                                                    \
  WIDE_COUNT(T, clz)                                                                                         \
  WIDE_COUNT(T, ctz)                                                                                         \
  INLINE T##v not_##T##v(T##v x) { return (T##v){~x.lo, ~x.hi}; }                                            \
  INLINE T##v shl_##T##v(T##v x, T##v by) {                                                                  \
    return (T##v){(T##h)((u64h)x.lo << (u64h)(by.lo & 63)), (T##h)((u64h)x.hi << (u64h)(by.hi & 63))};       \
  }                                                                                                          \
  INLINE T##v shr_##T##v(T##v x, T##v by) { return (T##v){x.lo >> (by.lo & 63), x.hi >> (by.hi & 63)}; }     \
  INLINE T##v min_##T##v(T##v a, T##v b) { return select_##T##v(lt_##T##v(a, b), a, b); }                    \
  INLINE T##v max_##T##v(T##v a, T##v b) { return select_##T##v(lt_##T##v(a, b), b, a); }
WIDE_INTEGERS(i64)
WIDE_INTEGERS(u64)

INLINE i64v abs_i64v(i64v x) { return max_i64v(x, neg_i64v(x)); }

WIDE_OPERATOR(f64, div, /, f64h)
WIDE_FUNCTION(f64, round)
WIDE_FUNCTION(f64, floor)
WIDE_FUNCTION(f64, ceil)
WIDE_FUNCTION(f64, trunc)
WIDE_FUNCTION(f64, sqrt)
WIDE_FUNCTION(f64, abs)

INLINE f64v fma_f64v(f64v a, f64v b, f64v c) {
  return (f64v){fma_f64h(a.lo, b.lo, c.lo), fma_f64h(a.hi, b.hi, c.hi)};
}

#endif
