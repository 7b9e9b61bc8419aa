/* Bitsets as arrays of 64-bit words. */
#ifndef ARCWISE_BITS_H
#define ARCWISE_BITS_H

#include "atomic.h"

/* A block is one cache line, and the unit of vector work on every path. */
enum { WORD_BITS = 64, BLOCK_WORDS = 8, BLOCK_BITS = 512, BLOCK_BYTES = 64 };

INLINE size_t ceil_div(size_t count, size_t unit) { return (count + unit - 1) / unit; }
INLINE size_t words_for(size_t bits) { return ceil_div(bits, WORD_BITS); }
INLINE Word bit_of(size_t index) { return (Word)1 << index % WORD_BITS; }
INLINE Word low_bits(size_t count) { return count >= WORD_BITS ? ~(Word)0 : bit_of(count) - 1; }

INLINE bool has_bit(const Word *set, size_t index) {
    return load_word(set + index / WORD_BITS) & bit_of(index);
}

/* These two are for sets that no other thread uses. */
INLINE void add_bit(Word *set, size_t index) { set[index / WORD_BITS] |= bit_of(index); }
INLINE void remove_bit(Word *set, size_t index) { set[index / WORD_BITS] &= ~bit_of(index); }

/* A locked instruction costs several plain ones, so it is used only while `shared`. */
INLINE void set_bits(Word *word, Word bits, bool shared) {
    if (shared) fetch_or(word, bits);
    else *word |= bits;
}

/* Whether all of `bits` are set, ordered after this thread's earlier writes. */
INLINE bool flags_raised(const Word *word, Word bits) {
    return (load_ordered(word) & bits) == bits;
}

/* Flags are mostly up already, and reading first keeps their cache line from changing hands. */
INLINE void raise_flag(Word *flags, size_t index, bool shared) {
    Word *word = flags + index / WORD_BITS;
    if (!flags_raised(word, bit_of(index))) set_bits(word, bit_of(index), shared);
}

/* Clears a bit, and says whether this call was the one to clear it. */
INLINE bool take_bit(Word *set, size_t index) {
    Word bit = bit_of(index);
    return fetch_and(set + index / WORD_BITS, ~bit) & bit;
}

/* The bits of word number `word` that lie in [start, end). */
INLINE Word range_mask(size_t word, size_t start, size_t end) {
    size_t base = word * WORD_BITS;
    if (end <= base) return 0;
    return low_bits(end - base) & ~low_bits(start > base ? start - base : 0);
}

/* Bits [start, end) moved down to bit 0; only the first 64 if there are more. */
INLINE Word extract_bits(const Word *set, size_t start, size_t end) {
    size_t shift = start % WORD_BITS;
    const Word *word = set + start / WORD_BITS;
    Word bits = load_word(word) >> shift;
    if (shift && shift + (end - start) > WORD_BITS)
        bits |= load_word(word + 1) << (WORD_BITS - shift);
    return bits & low_bits(end - start);
}

/* The first set bit in [start, end), or `end`. */
INLINE size_t next_bit(const Word *set, size_t start, size_t end) {
    while (start < end) {
        Word rest = load_word(set + start / WORD_BITS) >> start % WORD_BITS;
        if (rest) return start + lowest_bit(rest) < end ? start + lowest_bit(rest) : end;
        start += WORD_BITS - start % WORD_BITS;
    }
    return end;
}

/* The first set bit in [cursor, end), or else in [start, end), or else `end`. Taking a queue in
 * this round-robin order lets changes pile up for an entry before its next turn. */
INLINE size_t next_bit_around(const Word *set, size_t cursor, size_t start, size_t end) {
    size_t index = next_bit(set, cursor > start ? cursor : start, end);
    return index < end ? index : next_bit(set, start, end);
}

#define FOR_EACH_BIT(index, set, start, end)                      \
    for (size_t index = next_bit(set, start, end); index < (end); \
         index = next_bit(set, index + 1, end))

/* Writes the positions of the set bits in [start, end) to `list`, and returns how many. */
INLINE size_t list_bits(const Word *set, size_t start, size_t end, uint32_t *list) {
    size_t count = 0;
    for (size_t base = start; base < end; base += WORD_BITS)
        for (Word rest = extract_bits(set, base, end); rest; rest &= rest - 1)
            list[count++] = (uint32_t)(base + lowest_bit(rest));
    return count;
}

#endif
