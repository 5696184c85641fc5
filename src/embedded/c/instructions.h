// The vector operations that compilers do not find by themselves, as instructions of x86. Each is defined
// only where the machine has it, and vectors.h has a portable form of the rest. Built-in functions stand in
// for <immintrin.h>, which would triple the time of a small build.

#ifndef KENAZ_INSTRUCTIONS_H
#define KENAZ_INSTRUCTIONS_H

#include "lanes.h"

#if defined(__x86_64__) && defined(__has_builtin)

VECTOR(char, bytes16, 16);
VECTOR(long long, longs, LANES / 2);

#if LANES == 4 && defined(__SSE4_1__)
#define MASK_BITS(mask) __builtin_ia32_movmskps((f32v)(mask))
#define ROUND_F32(x, mode) __builtin_ia32_roundps(x, mode)
#define ROUND_F64(x, mode) __builtin_ia32_roundpd(x, mode)
#if __has_builtin(__builtin_ia32_sqrtps)
#define SQRT_F32(x) __builtin_ia32_sqrtps(x)
#define SQRT_F64(x) __builtin_ia32_sqrtpd(x)
#endif

#elif LANES == 8 && defined(__AVX2__)
#define MASK_BITS(mask) __builtin_ia32_movmskps256((f32v)(mask))
#define ROUND_F32(x, mode) __builtin_ia32_roundps256(x, mode)
#define ROUND_F64(x, mode) __builtin_ia32_roundpd256(x, mode)
#define EVEN_PRODUCTS(a, b) __builtin_ia32_pmuludq256((i32v)(a), (i32v)(b))
#define PERMUTE(x, order) __builtin_ia32_permvarsi256(x, order)
#if __has_builtin(__builtin_ia32_sqrtps256)
#define SQRT_F32(x) __builtin_ia32_sqrtps256(x)
#define SQRT_F64(x) __builtin_ia32_sqrtpd256(x)
#endif
#if defined(HAS_FMA) && __has_builtin(__builtin_ia32_vfmaddps256)
#define FMA_F32(a, b, c) __builtin_ia32_vfmaddps256(a, b, c)
#define FMA_F64(a, b, c) __builtin_ia32_vfmaddpd256(a, b, c)
#endif
#ifndef __clang__
INLINE bytes16 in_register(u8v x) {
  VECTOR(u64, words, 2);
  return (bytes16)(words){(u64)x, 0};
}
#define WIDEN_i8(x) __builtin_ia32_pmovsxbd256(in_register((u8v)(x)))
#define WIDEN_u8(x) __builtin_ia32_pmovzxbd256(in_register(x))
#define WIDEN_i16(x) __builtin_ia32_pmovsxwd256(x)
#define WIDEN_u16(x) __builtin_ia32_pmovzxwd256((i16v)(x))
#define BLEND(mask, a, b) ((i32v)__builtin_ia32_blendvps256((f32v)(b), (f32v)(a), (f32v)(mask)))
#define EXTREME_i32(which, a, b) __builtin_ia32_p##which##sd256(a, b)
#define EXTREME_u32(which, a, b) __builtin_ia32_p##which##ud256((i32v)(a), (i32v)(b))
#endif

#elif LANES == 16 && defined(__AVX512DQ__)
// All lanes, in the rounding mode that is in force.
#define EVERY_LANE (-1)
#define USUAL_ROUNDING 4
#define MASK_BITS(mask) __builtin_ia32_cvtd2mask512(mask)
#define ROUND_F32(x, mode) __builtin_ia32_rndscaleps_mask(x, mode, x, EVERY_LANE, USUAL_ROUNDING)
#define ROUND_F64(x, mode) __builtin_ia32_rndscalepd_mask(x, mode, x, EVERY_LANE, USUAL_ROUNDING)
#define COMPRESS(x, chosen) __builtin_ia32_compresssi512_mask(x, x, (u16)(chosen))
#if __has_builtin(__builtin_ia32_vfmaddps512_mask)
#define FMA_F32(a, b, c) __builtin_ia32_vfmaddps512_mask(a, b, c, EVERY_LANE, USUAL_ROUNDING)
#define FMA_F64(a, b, c) __builtin_ia32_vfmaddpd512_mask(a, b, c, EVERY_LANE, USUAL_ROUNDING)
#endif
#ifdef __clang__
#define SQRT_F32(x) __builtin_ia32_sqrtps512(x, USUAL_ROUNDING)
#define SQRT_F64(x) __builtin_ia32_sqrtpd512(x, USUAL_ROUNDING)
#define EVEN_PRODUCTS(a, b) __builtin_ia32_pmuludq512((i32v)(a), (i32v)(b))
#else
#define SQRT_F32(x) __builtin_ia32_sqrtps512_mask(x, x, EVERY_LANE, USUAL_ROUNDING)
#define SQRT_F64(x) __builtin_ia32_sqrtpd512_mask(x, x, EVERY_LANE, USUAL_ROUNDING)
#define EVEN_PRODUCTS(a, b) __builtin_ia32_pmuludq512_mask((i32v)(a), (i32v)(b), (longs){0}, EVERY_LANE)
#define WIDEN_i8(x) __builtin_ia32_pmovsxbd512_mask((bytes16)(x), (i32v){0}, EVERY_LANE)
#define WIDEN_u8(x) __builtin_ia32_pmovzxbd512_mask((bytes16)(x), (i32v){0}, EVERY_LANE)
#define WIDEN_i16(x) __builtin_ia32_pmovsxwd512_mask(x, (i32v){0}, EVERY_LANE)
#define WIDEN_u16(x) __builtin_ia32_pmovzxwd512_mask((i16v)(x), (i32v){0}, EVERY_LANE)
#endif
#endif

#endif

#endif
