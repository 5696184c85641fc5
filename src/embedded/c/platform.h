// What every file asks of the C library and the compiler. It comes before any system header.

#ifndef KENAZ_PLATFORM_H
#define KENAZ_PLATFORM_H

// Under -std=c99, threads and clocks are declared only on request.
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "kenaz's code relies on IEEE arithmetic. Compile it without -ffast-math."
#endif

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "kenaz's code needs a little-endian machine."
#endif

// A value that is computed twice must be the same twice, so only the generator may fuse a multiply and an
// add.
#ifdef __clang__
#pragma STDC FP_CONTRACT OFF
#else
#pragma GCC optimize("fp-contract=off")
#endif

// A program uses only some of these functions.
#define SHARED static __attribute__((unused))
#define INLINE static inline __attribute__((unused, always_inline))

#endif
