/* What standard C11 cannot say. GCC and Clang use their extensions, and any other compiler uses
 * plain C. Defining ARCWISE_NO_BUILTINS makes those two compile what MSVC does. */
#ifndef ARCWISE_COMPILER_H
#define ARCWISE_COMPILER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef uint64_t Word;

#if defined(__GNUC__) && !defined(ARCWISE_NO_BUILTINS)
#define HAS_BUILTINS

/* MinGW's GCC does not align the stack for vectors wider than 128 bits. */
#if defined(__x86_64__) && !defined(_WIN32)
#define HAS_WIDE_VECTORS
#endif

#define INLINE static inline __attribute__((always_inline))
#define MAY_ALIAS __attribute__((may_alias))
#define UNROLLED _Pragma("GCC unroll 8")

INLINE void prefetch(const void *address) { __builtin_prefetch(address); }
INLINE size_t count_bits(Word word) { return (size_t)__builtin_popcountll(word); }
INLINE size_t lowest_bit(Word word) { return (size_t)__builtin_ctzll(word); }

#else

#ifdef _MSC_VER
#define INLINE static __forceinline
#else
#define INLINE static inline
#endif
#define MAY_ALIAS
#define UNROLLED

INLINE void prefetch(const void *address) { (void)address; }

INLINE size_t count_bits(Word word) {
    word -= (word >> 1) & 0x5555555555555555u;
    word = (word & 0x3333333333333333u) + ((word >> 2) & 0x3333333333333333u);
    word = (word + (word >> 4)) & 0x0F0F0F0F0F0F0F0Fu;
    return (size_t)((word * 0x0101010101010101u) >> 56);
}

INLINE size_t lowest_bit(Word word) { return count_bits(~word & (word - 1)); }

#endif

#endif
