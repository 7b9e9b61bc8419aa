/* The three intrinsics of MSVC that the kernel uses, for testing its fallback with GCC or Clang. */
#define _InterlockedOr64(word, bits) __atomic_fetch_or(word, bits, __ATOMIC_SEQ_CST)
#define _InterlockedAnd64(word, bits) __atomic_fetch_and(word, bits, __ATOMIC_SEQ_CST)
#define _InterlockedExchange64(word, bits) __atomic_exchange_n(word, bits, __ATOMIC_SEQ_CST)
