/* Template: 512 bits as one value. The includer defines TARGET, VECTOR_BYTES and VECTOR_ANY. */
#ifndef ARCWISE_BLOCK_H
#define ARCWISE_BLOCK_H

#include "bits.h"

#ifdef HAS_BUILTINS
typedef Word Vector __attribute__((vector_size(VECTOR_BYTES), may_alias));
#define WORD_OF(vector, index) (vector)[index]
#else
typedef Word Vector;
#define WORD_OF(vector, index) (vector)
#endif
enum { BLOCK_VECTORS = BLOCK_BYTES / VECTOR_BYTES, VECTOR_WORDS = VECTOR_BYTES / sizeof(Word) };

/* Made of native vectors, since compilers keep wider ones on the stack. */
typedef struct MAY_ALIAS {
    Vector part[BLOCK_VECTORS];
} Block;

#define FOR_EACH_PART(index) UNROLLED for (int index = 0; index < BLOCK_VECTORS; index++)

#define DEFINE_BLOCK_OPERATION(name, operator)                                 \
    TARGET INLINE Block name(Block left, Block right) {                        \
        Block result;                                                          \
        FOR_EACH_PART(i) result.part[i] = left.part[i] operator right.part[i]; \
        return result;                                                         \
    }
DEFINE_BLOCK_OPERATION(block_and, &)
DEFINE_BLOCK_OPERATION(block_or, |)
DEFINE_BLOCK_OPERATION(block_without, &~)

TARGET INLINE Block empty_block(void) { return (Block){0}; }

TARGET INLINE bool block_any(Block block) {
    Vector merged = {0};
    FOR_EACH_PART(i) merged |= block.part[i];
    return VECTOR_ANY(merged);
}

INLINE Word *words_of(Block *block) { return (Word *)block; }

TARGET INLINE size_t block_count(Block *block) {
    size_t count = 0;
    for (size_t word = 0; word < BLOCK_WORDS; word++) count += count_bits(words_of(block)[word]);
    return count;
}

/* Block number `index` of a bitset. A vector load is not atomic, so words that another thread may
 * be writing are read one by one. */
TARGET INLINE Block load_block(const Word *set, size_t index, bool shared) {
    const Word *words = set + index * BLOCK_WORDS;
    Block block;
    FOR_EACH_PART(i) {
        Vector part = {0};
        if (shared) {
            UNROLLED for (int word = 0; word < VECTOR_WORDS; word++)
                WORD_OF(part, word) = load_word(words + i * VECTOR_WORDS + word);
        } else {
            part = ((const Vector *)words)[i];
        }
        block.part[i] = part;
    }
    return block;
}

/* Takes the bits [start, end) of a bitset out of a copy of its block number `index`. */
TARGET INLINE void clear_range(Block *block, size_t index, size_t start, size_t end) {
    if (end <= index * BLOCK_BITS || start >= (index + 1) * BLOCK_BITS) return;
    for (size_t word = 0; word < BLOCK_WORDS; word++)
        words_of(block)[word] &= ~range_mask(index * BLOCK_WORDS + word, start, end);
}

/* Blocks intersected between tests for emptiness; testing after each costs more than it saves. */
enum { RUN = 8 };

/* The bits of `common` that are in blocks[i * stride] for every listed i: one block of a Boolean
 * matrix product. Adds the blocks it read to `checks`. */
TARGET INLINE Block intersect(Block common, const Block *blocks, size_t stride,
                              const uint32_t *list, size_t count, size_t *checks) {
    size_t done = 0;
    for (; done + RUN <= count; done += RUN) {
        UNROLLED for (size_t i = 0; i < RUN; i++)
            common = block_and(common, blocks[list[done + i] * stride]);
        if (!block_any(common)) {
            *checks += done + RUN;
            return common;
        }
    }
    for (; done < count; done++) common = block_and(common, blocks[list[done] * stride]);
    *checks += count;
    return common;
}

#endif
