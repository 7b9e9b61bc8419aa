/* Template: 512 counters side by side. Plane p holds bit p of every counter. */
#ifndef ARCWISE_TALLY_H
#define ARCWISE_TALLY_H

#include "block.h"

enum { MIN_PLANES = 3, MAX_PLANES = 32 };

/* How many planes it takes to count up to `limit`. */
INLINE size_t planes_for(size_t limit) {
    size_t planes = MIN_PLANES;
    while (limit >> planes) planes++;
    return planes;
}

/* Adds two bits to `sum` in every position, and returns the carries. */
TARGET INLINE Vector full_add(Vector *sum, Vector left, Vector right) {
    Vector half = *sum ^ left, carry = (*sum & left) | (half & right);
    *sum = half ^ right;
    return carry;
}

TARGET INLINE Vector half_add(Vector *sum, Vector bits) {
    Vector carry = *sum & bits;
    *sum ^= bits;
    return carry;
}

/* Counts, for each position, the listed blocks blocks[i * stride] that have its bit. This is the
 * Harley-Seal tree of carry-save adders: about six operations for each vector read. */
TARGET static void tally(Block *planes, const Block *blocks, size_t stride, const uint32_t *list,
                         size_t count) {
    size_t depth = planes_for(count);
    for (size_t plane = MIN_PLANES; plane < depth; plane++) planes[plane] = empty_block();
    for (size_t part = 0; part < BLOCK_VECTORS; part++) {
        Vector ones = {0}, twos = {0}, fours = {0};
#define INPUT(offset) blocks[list[done + (offset)] * stride].part[part]
        for (size_t done = 0; done < count;) {
            Vector carry = {0};
            if (count - done >= 8) {
                Vector pair = full_add(&ones, INPUT(0), INPUT(1));
                Vector quad = full_add(&twos, pair, full_add(&ones, INPUT(2), INPUT(3)));
                pair = full_add(&ones, INPUT(4), INPUT(5));
                pair = full_add(&twos, pair, full_add(&ones, INPUT(6), INPUT(7)));
                carry = full_add(&fours, quad, pair);
                done += 8;
            } else { /* fewer than eight inputs carry at most once between them */
                for (; done < count; done++)
                    carry |= half_add(&fours, half_add(&twos, half_add(&ones, INPUT(0))));
            }
            for (size_t plane = MIN_PLANES; plane < depth; plane++)
                carry = half_add(&planes[plane].part[part], carry);
        }
#undef INPUT
        planes[0].part[part] = ones;
        planes[1].part[part] = twos;
        planes[2].part[part] = fours;
    }
}

/* The positions of `among` whose count is `threshold` or more. It must fit the planes. */
TARGET INLINE Block tally_at_least(const Block *planes, size_t depth, size_t threshold,
                                   Block among) {
    Block enough = among;
    for (size_t plane = 0; plane < depth; plane++)
        enough = threshold >> plane & 1 ? block_and(enough, planes[plane])
                                        : block_or(enough, planes[plane]);
    return block_and(enough, among);
}

/* The largest count among the given positions, or 0 if there are none. */
TARGET INLINE size_t tally_maximum(const Block *planes, size_t depth, Block among) {
    size_t maximum = 0;
    for (size_t plane = depth; plane--;) {
        Block leaders = block_and(among, planes[plane]);
        if (block_any(leaders)) among = leaders, maximum |= (size_t)1 << plane;
    }
    return maximum;
}

#endif
