/* Several zeroed, block-aligned arrays in one allocation. The function that carves them runs
 * twice: on an empty arena to measure it, and again after arena_allocate. */
#ifndef ARCWISE_ARENA_H
#define ARCWISE_ARENA_H

#include <stdlib.h>

#include "bits.h"

/* AddressSanitizer sees one allocation, so it is told about a guard after each array. */
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
enum { GUARD_BYTES = 8 };
#else
#define ASAN_POISON_MEMORY_REGION(start, bytes) ((void)0)
enum { GUARD_BYTES = 0 };
#endif

typedef struct {
    char *memory; /* what to free */
    size_t used;
} Arena;

INLINE void *arena_take(Arena *arena, size_t count, size_t item_bytes) {
    size_t to_first_block = (0 - (uintptr_t)arena->memory) % BLOCK_BYTES;
    size_t offset = to_first_block + arena->used;
    size_t bytes = count * item_bytes;
    size_t padded = ceil_div(bytes + GUARD_BYTES, BLOCK_BYTES) * BLOCK_BYTES;
    arena->used += padded;
    if (!arena->memory) return NULL;
    ASAN_POISON_MEMORY_REGION(arena->memory + offset + bytes, padded - bytes);
    return arena->memory + offset;
}

INLINE bool arena_allocate(Arena *arena) {
    arena->memory = calloc(arena->used + BLOCK_BYTES, 1);
    arena->used = 0;
    return arena->memory != NULL;
}

#endif
