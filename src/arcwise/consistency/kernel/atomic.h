/* Operations on words that threads share. All but load_word are sequentially consistent.
 * <stdatomic.h> would not do: the same words are also read and written plainly, by vectors, while
 * one thread has them, and MSVC offers that header only as an experiment. */
#ifndef ARCWISE_ATOMIC_H
#define ARCWISE_ATOMIC_H

#include "compiler.h"

#ifdef HAS_BUILTINS

INLINE Word load_word(const Word *word) { return __atomic_load_n(word, __ATOMIC_RELAXED); }
INLINE Word load_ordered(const Word *word) { return __atomic_load_n(word, __ATOMIC_SEQ_CST); }
INLINE Word fetch_or(Word *word, Word bits) {
    return __atomic_fetch_or(word, bits, __ATOMIC_SEQ_CST);
}
INLINE Word fetch_and(Word *word, Word bits) {
    return __atomic_fetch_and(word, bits, __ATOMIC_SEQ_CST);
}
INLINE Word take_word(Word *word) { return __atomic_exchange_n(word, 0, __ATOMIC_SEQ_CST); }
INLINE void memory_fence(void) { __atomic_thread_fence(__ATOMIC_SEQ_CST); }

#else

#include <intrin.h>

/* On a 64-bit processor an aligned word is read whole. Every write to a shared word is interlocked,
 * which is a full barrier, so a plain read is already ordered after this thread's writes. */
INLINE Word load_word(const Word *word) { return *(const volatile Word *)word; }
INLINE Word load_ordered(const Word *word) { return load_word(word); }
INLINE Word fetch_or(Word *word, Word bits) {
    return (Word)_InterlockedOr64((volatile long long *)word, (long long)bits);
}
INLINE Word fetch_and(Word *word, Word bits) {
    return (Word)_InterlockedAnd64((volatile long long *)word, (long long)bits);
}
INLINE Word take_word(Word *word) {
    return (Word)_InterlockedExchange64((volatile long long *)word, 0);
}
INLINE void memory_fence(void) {
    Word unshared = 0;
    take_word(&unshared);
}

#endif

#endif
