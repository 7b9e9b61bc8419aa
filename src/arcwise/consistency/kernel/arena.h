/* Several zeroed, block-aligned arrays in one allocation. The function that carves them runs
 * twice: on an empty arena to measure it, and again after arena_allocate. */
#ifndef ARCWISE_ARENA_H
#define ARCWISE_ARENA_H

#include <stdlib.h>

#include "bits.h"

typedef struct {
    char *memory; /* what to free */
    size_t used;
} Arena;

INLINE void *arena_take(Arena *arena, size_t count, size_t item_bytes) {
    size_t offset = arena->used + (-(uintptr_t)arena->memory % BLOCK_BYTES);
    arena->used += ceil_div(count * item_bytes, BLOCK_BYTES) * BLOCK_BYTES;
    return arena->memory ? arena->memory + offset : NULL;
}

INLINE bool arena_allocate(Arena *arena) {
    arena->memory = calloc(arena->used + BLOCK_BYTES, 1);
    arena->used = 0;
    return arena->memory != NULL;
}

#endif
