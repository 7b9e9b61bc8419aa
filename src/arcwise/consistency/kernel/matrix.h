/* A binary network as one symmetric matrix of conflicts, and the record of what changed in it.
 * The values of all variables are numbered consecutively, with no padding between domains. */
#ifndef ARCWISE_MATRIX_H
#define ARCWISE_MATRIX_H

#include "arena.h"

/* Keeps value numbers within 32 bits, and every size in bytes within a size_t. */
#define MAX_VALUES ((size_t)1 << (sizeof(size_t) >= 8 ? 29 : 16))

typedef struct {
    size_t variables, values, largest_domain;
    size_t blocks, row_words; /* the length of a row */
    uint32_t *first;          /* variable x has the values first[x] .. first[x + 1] - 1 */
    uint32_t *owner;          /* the variable of each value */
    Word *live;
    Word *conflicts; /* a row for each value; two values of one variable conflict */

    /* For each variable, a bit for each block in which one of its rows may hold a conflict. */
    Word *reach;
    size_t reach_words;

    /* For each variable y, the values that gained a conflict with y since y was last the pivot.
     * With small domains 2^fold words share one, which keeps the table small beside the matrix. */
    Word *touched;
    size_t touched_words, fold;

    Word *arc_queue;   /* variables whose neighbours may have lost a support */
    Word *pivot_queue; /* variables through which some pair may not extend */
    Word *all_touched; /* variables for which every value counts as touched */
    Word *panel_queue; /* blocks of values whose singleton checks are out of date */

    Word refuted; /* 0 or 1, read and written atomically */
    bool shared;  /* more than one thread is at work */
    Arena arena;
} Matrix;

INLINE Word *row_of(const Matrix *matrix, size_t value) {
    return matrix->conflicts + value * matrix->row_words;
}
INLINE Word *reach_of(const Matrix *matrix, size_t variable) {
    return matrix->reach + variable * matrix->reach_words;
}
INLINE Word *touched_of(const Matrix *matrix, size_t variable) {
    return matrix->touched + variable * matrix->touched_words;
}
INLINE size_t domain_size(const Matrix *matrix, size_t variable) {
    return matrix->first[variable + 1] - matrix->first[variable];
}
INLINE bool is_refuted(const Matrix *matrix) { return load_word(&matrix->refuted); }
INLINE void refute(Matrix *matrix) { fetch_or(&matrix->refuted, 1); }

/* Takes a zeroed matrix. False if memory ran out. */
bool matrix_init(Matrix *matrix, const size_t *sizes, size_t variables);
/* Call it for each value after matrix_init. The system hands over a row's memory only now, which
 * for all rows may take seconds, so the caller can stop in between. */
void matrix_init_row(Matrix *matrix, size_t value);
void matrix_free(Matrix *matrix);

/* A relation outside the kernel is a row of little-endian words for each value of x, in which a
 * set bit allows a value of y. */
size_t relation_bytes(const Matrix *matrix, size_t x, size_t y);
void matrix_restrict(Matrix *matrix, size_t x, size_t y, const char *forward, const char *backward);
void matrix_relation(const Matrix *matrix, size_t x, size_t y, char *relation);

/* These two are safe while other threads filter. */
void matrix_remove(Matrix *matrix, size_t value);
void matrix_queue_panels(Matrix *matrix);

uint64_t matrix_count_pairs(const Matrix *matrix);

/* Fills a row with the live values of later variables that conflict with a live value of x. */
void matrix_later_conflicts(const Matrix *matrix, size_t x, Word *row);

#endif
