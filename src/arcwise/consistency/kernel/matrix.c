/* Building, changing and reading the matrix. */
#include "matrix.h"

#include <string.h>

#include "system.h"

enum { MAX_FOLD = 3 }; /* words that share a `touched` word must lie in one block */
enum { TOUCHED_SHARE = 16 }; /* `touched` is folded until the matrix is this many times its size */

/* Converts either way. Compilers reduce it to nothing, or to one swap of bytes. */
static Word little_endian(Word word) {
    const unsigned char *bytes = (const unsigned char *)&word;
    Word converted = 0;
    UNROLLED for (size_t index = 0; index < sizeof word; index++)
        converted |= (Word)bytes[index] << 8 * index;
    return converted;
}

static void set_range(Word *set, size_t start, size_t end) {
    for (size_t word = start / WORD_BITS; word < words_for(end); word++)
        set[word] |= range_mask(word, start, end);
}

/* estimate_bytes in bit_matrix.py bounds these sizes. */
static void carve(Matrix *matrix) {
    Arena *arena = &matrix->arena;
    size_t variables = matrix->variables;
    matrix->conflicts = arena_take(arena, matrix->values * matrix->row_words, sizeof(Word));
    matrix->first = arena_take(arena, variables + 1, sizeof(uint32_t));
    matrix->owner = arena_take(arena, matrix->values, sizeof(uint32_t));
    matrix->live = arena_take(arena, matrix->row_words, sizeof(Word));
    matrix->reach = arena_take(arena, variables * matrix->reach_words, sizeof(Word));
    matrix->touched = arena_take(arena, variables * matrix->touched_words, sizeof(Word));
    matrix->arc_queue = arena_take(arena, words_for(variables), sizeof(Word));
    matrix->pivot_queue = arena_take(arena, words_for(variables), sizeof(Word));
    matrix->all_touched = arena_take(arena, words_for(variables), sizeof(Word));
    matrix->panel_queue = arena_take(arena, words_for(matrix->blocks), sizeof(Word));
}

static void extend_reach(Matrix *matrix, size_t x, size_t y) {
    set_range(reach_of(matrix, x), matrix->first[y] / BLOCK_BITS,
              ceil_div(matrix->first[y + 1], BLOCK_BITS));
}

bool matrix_init(Matrix *matrix, const size_t *sizes, size_t variables) {
    if (variables > MAX_VALUES) return false;
    matrix->variables = variables;
    for (size_t x = 0; x < variables; x++) {
        if (sizes[x] > MAX_VALUES - matrix->values) return false;
        matrix->values += sizes[x];
        if (sizes[x] > matrix->largest_domain) matrix->largest_domain = sizes[x];
        if (!sizes[x]) refute(matrix);
    }
    matrix->blocks = ceil_div(matrix->values, BLOCK_BITS);
    matrix->row_words = matrix->blocks * BLOCK_WORDS;
    matrix->reach_words = words_for(matrix->blocks);
    /* Unfolded, `touched` would be variables / values of the matrix. */
    while (matrix->fold < MAX_FOLD && (matrix->values << matrix->fold) < TOUCHED_SHARE * variables)
        matrix->fold++;
    matrix->touched_words = matrix->row_words >> matrix->fold;

    carve(matrix);
    if (!arena_allocate(&matrix->arena)) return false;
    carve(matrix);
    /* Walking down a column visits a new small page with nearly every row. */
    prefer_huge_pages(matrix->conflicts, matrix->values * matrix->row_words * sizeof(Word));

    set_range(matrix->live, 0, matrix->values);
    for (size_t x = 0; x < variables; x++) {
        size_t start = matrix->first[x], end = start + sizes[x];
        matrix->first[x + 1] = (uint32_t)end;
        extend_reach(matrix, x, x);
        for (size_t value = start; value < end; value++) matrix->owner[value] = (uint32_t)x;
    }
    return true;
}

void matrix_init_row(Matrix *matrix, size_t value) {
    size_t x = matrix->owner[value];
    set_range(row_of(matrix, value), matrix->first[x], matrix->first[x + 1]);
    remove_bit(row_of(matrix, value), value);
}

void matrix_free(Matrix *matrix) { free(matrix->arena.memory); }

static void queue_variable(Matrix *matrix, size_t x) {
    raise_flag(matrix->all_touched, x, matrix->shared);
    raise_flag(matrix->pivot_queue, x, matrix->shared);
    raise_flag(matrix->arc_queue, x, matrix->shared);
}

void matrix_queue_panels(Matrix *matrix) {
    for (size_t word = 0; word < words_for(matrix->blocks); word++)
        set_bits(matrix->panel_queue + word, range_mask(word, 0, matrix->blocks), matrix->shared);
}

void matrix_remove(Matrix *matrix, size_t value) {
    if (!take_bit(matrix->live, value)) return;
    queue_variable(matrix, matrix->owner[value]);
    matrix_queue_panels(matrix);
}

size_t relation_bytes(const Matrix *matrix, size_t x, size_t y) {
    return domain_size(matrix, x) * words_for(domain_size(matrix, y)) * sizeof(Word);
}

static void restrict_rows(Matrix *matrix, size_t x, size_t y, const char *relation) {
    size_t start = matrix->first[y], end = matrix->first[y + 1], shift = start % WORD_BITS;
    Word any_conflict = 0;
    for (size_t value = matrix->first[x]; value < matrix->first[x + 1]; value++)
        for (size_t base = start; base < end; base += WORD_BITS, relation += sizeof(Word)) {
            Word allowed, *target = row_of(matrix, value) + base / WORD_BITS;
            memcpy(&allowed, relation, sizeof allowed);
            Word forbidden = ~little_endian(allowed) & low_bits(end - base);
            Word spill = shift ? forbidden >> (WORD_BITS - shift) : 0;
            target[0] |= forbidden << shift;
            if (spill) target[1] |= spill;
            any_conflict |= forbidden;
        }
    if (!any_conflict) return;
    extend_reach(matrix, x, y);
    queue_variable(matrix, x);
}

void matrix_restrict(Matrix *matrix, size_t x, size_t y, const char *forward,
                     const char *backward) {
    restrict_rows(matrix, x, y, forward);
    restrict_rows(matrix, y, x, backward);
    matrix_queue_panels(matrix);
}

void matrix_relation(const Matrix *matrix, size_t x, size_t y, char *relation) {
    size_t start = matrix->first[y], end = matrix->first[y + 1];
    for (size_t value = matrix->first[x]; value < matrix->first[x + 1]; value++)
        for (size_t base = start; base < end; base += WORD_BITS, relation += sizeof(Word)) {
            Word allowed = has_bit(matrix->live, value) ? extract_bits(matrix->live, base, end) : 0;
            allowed = little_endian(allowed & ~extract_bits(row_of(matrix, value), base, end));
            memcpy(relation, &allowed, sizeof allowed);
        }
}

/* All pairs less the conflicts, which lie only in the blocks that a variable reaches. */
uint64_t matrix_count_pairs(const Matrix *matrix) {
    uint64_t pairs = 0, later_values = 0;
    for (size_t x = matrix->variables; x--;) {
        size_t start = matrix->first[x], end = matrix->first[x + 1], size = 0;
        FOR_EACH_BIT(value, matrix->live, start, end) {
            const Word *row = row_of(matrix, value);
            size++;
            pairs += later_values;
            FOR_EACH_BIT(block, reach_of(matrix, x), end / BLOCK_BITS, matrix->blocks)
                for (size_t word = block * BLOCK_WORDS; word < (block + 1) * BLOCK_WORDS; word++) {
                    Word conflicts = row[word] & matrix->live[word];
                    if (conflicts) pairs -= count_bits(conflicts & ~range_mask(word, 0, end));
                }
        }
        later_values += size;
    }
    return pairs;
}

void matrix_later_conflicts(const Matrix *matrix, size_t x, Word *row) {
    size_t start = matrix->first[x], end = matrix->first[x + 1];
    memset(row, 0, matrix->row_words * sizeof(Word));
    FOR_EACH_BIT(block, reach_of(matrix, x), end / BLOCK_BITS, matrix->blocks) {
        size_t from = block * BLOCK_WORDS, to = from + BLOCK_WORDS;
        FOR_EACH_BIT(value, matrix->live, start, end)
            for (size_t word = from; word < to; word++) row[word] |= row_of(matrix, value)[word];
        for (size_t word = from; word < to; word++)
            row[word] &= matrix->live[word] & ~range_mask(word, 0, end);
    }
}
