/* Template: strong path consistency, one pivot variable at a time.
 *
 * Two values extend to the pivot y unless their supports in y are disjoint, so a pivot step is
 * Montanari's M &= M[.][y] x M[y][.], a Boolean matrix product. It makes the revision of y in the
 * singleton checks of all values at once, and reaches the closure of sDC2 (Lecoutre, Cardon and
 * Vion, "Path Consistency by Dual Consistency"). With v values in all and d in the pivot, a
 * step costs at most v * v * d / 512 block operations. Most of those are avoided:
 *  - disjoint supports need conflict counts that add up to d or more;
 *  - a pair needs another look only if one of its values was touched;
 *  - a pair is examined from one side only, and mirrored if it fails;
 *  - values with equal supports share one product. */
#include <string.h>

#include "job.h"
#include "tally.h"

#define NO_VALUE UINT32_MAX
#define FIBONACCI_HASH 0x9E3779B97F4A7C15u /* 2^64 divided by the golden ratio */

/* One block of the columns that the pivot reaches. */
typedef struct {
    Block open;    /* values that may fail in a pair, and have not had their turn as a row */
    Block touched; /* those of them that gained a conflict with the pivot */
    Block heavy;   /* those of them in conflict with at least half of the pivot's values */
    Block *rows;   /* a private copy of the pivot's rows, by index in its domain */
    Block *planes; /* each column's number of conflicts with the pivot */
    size_t block, most_conflicts;
} Strip;

/* Values with equal supports in the pivot. */
typedef struct {
    uint32_t last_member;
    bool touched;
} Group;

typedef struct {
    size_t start, end, size; /* the pivot's range of values, and how many are live */
    Word *live;              /* which are, by index in its domain */
    Word *touched;
    Strip *strips;
    size_t strip_count;
    uint32_t *strip_of; /* by block */
    Block *copies;

    Group *groups;
    size_t group_count;
    Word *group_supports;
    uint32_t *previous_member; /* by value */
    uint32_t *slots;           /* hash table of group numbers plus one */
    uint32_t *members;         /* of the group at hand */
    uint32_t *supports;
} Pivot;

static void *carve_pivot(Arena *arena, const Matrix *matrix) {
    size_t largest = matrix->largest_domain, values = matrix->values, blocks = matrix->blocks;
    Pivot layout = {0}, *pivot = arena_take(arena, 1, sizeof(Pivot));
    layout.live = arena_take(arena, words_for(largest), sizeof(Word));
    layout.touched = arena_take(arena, matrix->touched_words, sizeof(Word));
    layout.strips = arena_take(arena, blocks, sizeof(Strip));
    layout.strip_of = arena_take(arena, blocks, sizeof(uint32_t));
    layout.copies = arena_take(arena, blocks * (largest + planes_for(largest)), sizeof(Block));
    layout.groups = arena_take(arena, values, sizeof(Group));
    layout.group_supports = arena_take(arena, values * words_for(largest), sizeof(Word));
    layout.previous_member = arena_take(arena, values, sizeof(uint32_t));
    /* group_rows takes the least power of two that is twice the rows or more. */
    layout.slots = arena_take(arena, 4 * values, sizeof(uint32_t));
    layout.members = arena_take(arena, values, sizeof(uint32_t));
    layout.supports = arena_take(arena, largest, sizeof(uint32_t));
    if (pivot) *pivot = layout;
    return pivot;
}

/* Flags go up in this order and are taken in the reverse, so that none is seen without its data. */
TARGET INLINE void mark_touched(Matrix *matrix, size_t variable, size_t word, Word values,
                                bool shared) {
    Word *touched = touched_of(matrix, variable) + (word >> matrix->fold);
    if (flags_raised(touched, values)) return;
    raise_flag(reach_of(matrix, variable), word / BLOCK_WORDS, shared);
    set_bits(touched, values, shared);
    raise_flag(matrix->pivot_queue, variable, shared);
}

/* Records, in both halves of the matrix, that `value` conflicts with some values of one word. */
TARGET INLINE void forbid(Matrix *matrix, size_t value, size_t word, Word others, bool shared) {
    size_t own_word = value / WORD_BITS, row_words = matrix->row_words;
    Word *column = row_of(matrix, word * WORD_BITS) + own_word, own_bit = bit_of(value);
    set_bits(row_of(matrix, value) + word, others, shared);
    for (Word rest = others; rest; rest &= rest - 1)
        set_bits(column + lowest_bit(rest) * row_words, own_bit, shared);

    mark_touched(matrix, matrix->owner[value], word, others, shared);
    while (others) {
        size_t variable = matrix->owner[word * WORD_BITS + lowest_bit(others)];
        mark_touched(matrix, variable, own_word, own_bit, shared);
        others &= ~low_bits(matrix->first[variable + 1] - word * WORD_BITS);
    }
}

TARGET INLINE void forbid_block(Matrix *matrix, const uint32_t *members, size_t count, size_t block,
                                Block failed, bool shared) {
    for (size_t index = 0; index < count; index++) {
        size_t value = members[index];
        Block fresh = block_without(failed, load_block(row_of(matrix, value), block, shared));
        if (!block_any(fresh)) continue;
        Word words[BLOCK_WORDS], occupied = 0;
        memcpy(words, &fresh, sizeof words);
        for (size_t word = 0; word < BLOCK_WORDS; word++)
            occupied |= (Word)(words[word] != 0) << word;
        for (; occupied; occupied &= occupied - 1) {
            size_t word = lowest_bit(occupied);
            forbid(matrix, value, block * BLOCK_WORDS + word, words[word], shared);
        }
    }
}

static void take_touched(Matrix *matrix, Pivot *pivot, size_t y) {
    Word everything = take_bit(matrix->all_touched, y) ? ~(Word)0 : 0;
    Word *touched = touched_of(matrix, y);
    for (size_t word = 0; word < matrix->touched_words; word++) {
        pivot->touched[word] = everything;
        if (load_word(touched + word)) pivot->touched[word] |= take_word(touched + word);
    }
    memory_fence();
}

/* Copies and counts the pivot's conflicts, and removes the values that it does not support. */
TARGET static bool load_strips(Worker *worker, Pivot *pivot, size_t y) {
    Matrix *matrix = worker->matrix;
    size_t size = pivot->size, depth = planes_for(size);
    Block *free_copy = pivot->copies;
    pivot->strip_count = 0;
    FOR_EACH_BIT(block, reach_of(matrix, y), 0, matrix->blocks) {
        if (!worker_spend(worker, size)) return false;
        bool shared = matrix->shared;
        Strip *strip = pivot->strips + pivot->strip_count;
        strip->open = load_block(matrix->live, block, shared);
        clear_range(&strip->open, block, pivot->start, pivot->end);
        if (!block_any(strip->open)) continue;

        strip->block = block;
        strip->planes = free_copy;
        strip->rows = free_copy + depth;
        for (size_t index = 0; index < size; index++) {
            size_t b = worker->domain[index];
            strip->rows[b] = load_block(row_of(matrix, pivot->start + b), block, shared);
        }
        tally(strip->planes, strip->rows, 1, worker->domain, size);

        Block unsupported = tally_at_least(strip->planes, depth, size, strip->open);
        if (block_any(unsupported)) {
            FOR_EACH_BIT(bit, words_of(&unsupported), 0, BLOCK_BITS)
                matrix_remove(matrix, block * BLOCK_BITS + bit);
            strip->open = block_without(strip->open, unsupported);
        }
        strip->most_conflicts = tally_maximum(strip->planes, depth, strip->open);
        if (!strip->most_conflicts) continue;
        pivot->strip_count++;
        free_copy = strip->rows + (pivot->end - pivot->start);
    }
    return true;
}

/* Narrows the strips to the values that may fail in a pair. Every pair that fails now has a heavy
 * value and a touched one, so either set will do as the rows: says whether the heavy is smaller. */
TARGET static bool narrow_strips(const Matrix *matrix, Pivot *pivot, size_t *row_count) {
    size_t size = pivot->size, depth = planes_for(size), most = 0, kept = 0, heavy = 0, touched = 0;
    for (size_t index = 0; index < pivot->strip_count; index++)
        if (pivot->strips[index].most_conflicts > most) most = pivot->strips[index].most_conflicts;
    for (size_t index = 0; index < pivot->strip_count; index++) {
        if (pivot->strips[index].most_conflicts + most < size) continue;
        Strip *strip = pivot->strips + kept;
        *strip = pivot->strips[index];
        pivot->strip_of[strip->block] = (uint32_t)kept++;
        strip->open = tally_at_least(strip->planes, depth, size - most, strip->open);
        strip->heavy = tally_at_least(strip->planes, depth, ceil_div(size, 2), strip->open);
        for (size_t word = 0; word < BLOCK_WORDS; word++)
            words_of(&strip->touched)[word] =
                words_of(&strip->open)[word] &
                pivot->touched[(strip->block * BLOCK_WORDS + word) >> matrix->fold];
        heavy += block_count(&strip->heavy);
        touched += block_count(&strip->touched);
    }
    pivot->strip_count = kept;
    *row_count = heavy < touched ? heavy : touched;
    return heavy < touched;
}

/* Puts a value in the group that has its supports, in a table of 2^slot_bits slots. */
TARGET INLINE void join_group(const Matrix *matrix, Pivot *pivot, size_t slot_bits, size_t value,
                              bool touched) {
    size_t words = words_for(pivot->end - pivot->start);
    Word *supports = pivot->group_supports + pivot->group_count * words, hash = 0;
    for (size_t word = 0; word < words; word++) {
        size_t base = pivot->start + word * WORD_BITS;
        supports[word] = pivot->live[word] & ~extract_bits(row_of(matrix, value), base, pivot->end);
        hash = (hash ^ hash >> 32 ^ supports[word]) * FIBONACCI_HASH;
    }
    size_t slot = hash >> (WORD_BITS - slot_bits);
    for (; pivot->slots[slot]; slot = (slot + 1) & low_bits(slot_bits)) {
        const Word *other = pivot->group_supports + (pivot->slots[slot] - 1) * words;
        size_t equal = 0;
        while (equal < words && other[equal] == supports[equal]) equal++;
        if (equal == words) break;
    }
    if (!pivot->slots[slot]) {
        pivot->groups[pivot->group_count++] = (Group){NO_VALUE, false};
        pivot->slots[slot] = (uint32_t)pivot->group_count;
    }
    Group *group = pivot->groups + pivot->slots[slot] - 1;
    pivot->previous_member[value] = group->last_member;
    group->last_member = (uint32_t)value;
    group->touched |= touched;
}

TARGET static void group_rows(const Matrix *matrix, Pivot *pivot) {
    size_t row_count, slot_bits = 1;
    bool by_weight = narrow_strips(matrix, pivot, &row_count);
    while ((size_t)1 << slot_bits < 2 * row_count) slot_bits++;
    memset(pivot->slots, 0, sizeof(uint32_t) << slot_bits);
    pivot->group_count = 0;
    for (Strip *strip = pivot->strips; strip < pivot->strips + pivot->strip_count; strip++) {
        size_t count = list_bits(words_of(by_weight ? &strip->heavy : &strip->touched), 0,
                                 BLOCK_BITS, pivot->members);
        size_t base = strip->block * BLOCK_BITS;
        for (size_t index = 0; index < count; index++)
            prefetch(row_of(matrix, base + pivot->members[index]) + pivot->start / WORD_BITS);
        for (size_t index = 0; index < count; index++) {
            size_t bit = pivot->members[index];
            join_group(matrix, pivot, slot_bits, base + bit,
                       has_bit(words_of(&strip->touched), bit));
        }
    }
}

/* Forbids the group's values with every open value that conflicts with all of their supports. */
TARGET static bool revise_group(Worker *worker, Pivot *pivot, size_t number) {
    Matrix *matrix = worker->matrix;
    const Group *group = pivot->groups + number;
    size_t width = pivot->end - pivot->start, member_count = 0, checks = 1;
    size_t support_count =
        list_bits(pivot->group_supports + number * words_for(width), 0, width, pivot->supports);
    for (uint32_t value = group->last_member; value != NO_VALUE;
         value = pivot->previous_member[value])
        pivot->members[member_count++] = value;

    for (Strip *strip = pivot->strips; strip < pivot->strips + pivot->strip_count; strip++) {
        if (strip->most_conflicts < support_count) continue;
        Block failed = group->touched ? strip->open : block_and(strip->open, strip->touched);
        if (!block_any(failed)) continue;
        failed = intersect(failed, strip->rows, 1, pivot->supports, support_count, &checks);
        if (!block_any(failed)) continue;
        /* Two calls, so that each is compiled for its own case. */
        if (matrix->shared)
            forbid_block(matrix, pivot->members, member_count, strip->block, failed, true);
        else forbid_block(matrix, pivot->members, member_count, strip->block, failed, false);
        if (!worker_spend(worker, member_count)) return false;
    }
    for (size_t index = 0; index < member_count; index++) {
        size_t value = pivot->members[index];
        Strip *strip = pivot->strips + pivot->strip_of[value / BLOCK_BITS];
        remove_bit(words_of(&strip->open), value % BLOCK_BITS);
    }
    return worker_spend(worker, checks);
}

TARGET static bool run_pivot(Worker *worker, size_t y) {
    Matrix *matrix = worker->matrix;
    Pivot *pivot = worker->scratch;
    take_touched(matrix, pivot, y);
    pivot->start = matrix->first[y];
    pivot->end = matrix->first[y + 1];
    for (size_t word = 0; word < words_for(domain_size(matrix, y)); word++)
        pivot->live[word] = extract_bits(matrix->live, pivot->start + word * WORD_BITS, pivot->end);
    pivot->size = list_bits(pivot->live, 0, domain_size(matrix, y), worker->domain);
    worker->revisions++;
    if (!pivot->size) refute(matrix);

    bool going = pivot->size && load_strips(worker, pivot, y);
    if (going) group_rows(matrix, pivot);
    for (size_t number = 0; going && number < pivot->group_count; number++)
        going = revise_group(worker, pivot, number);
    if (!going) raise_flag(matrix->all_touched, y, true); /* the touched set was taken */
    return going;
}

static const Filter path_filter = {.by_panel = false, .carve = carve_pivot, .run_task = run_pivot};
