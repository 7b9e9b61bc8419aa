/* Arc consistency: Mackworth's AC-3 with a queue of variables, 64 values at a time.
 * Revising all arcs out of a variable of d values costs at most d words for each word it reaches.
 */
#include "job.h"

/* Removes the values that conflict with every live value of y. */
static bool revise_neighbours(Worker *worker, size_t y) {
    Matrix *matrix = worker->matrix;
    size_t start = matrix->first[y], end = matrix->first[y + 1];
    size_t size = list_bits(matrix->live, start, end, worker->domain);
    worker->revisions++;
    if (!size) {
        refute(matrix);
        return false;
    }
    FOR_EACH_BIT(block, reach_of(matrix, y), 0, matrix->blocks) {
        size_t words_read = 0;
        for (size_t word = block * BLOCK_WORDS; word < (block + 1) * BLOCK_WORDS; word++) {
            Word unsupported = load_word(matrix->live + word) & ~range_mask(word, start, end);
            for (size_t index = 0; unsupported && index < size; index++, words_read++)
                unsupported &= load_word(row_of(matrix, worker->domain[index]) + word);
            for (; unsupported; unsupported &= unsupported - 1)
                matrix_remove(matrix, word * WORD_BITS + lowest_bit(unsupported));
        }
        if (!worker_spend(worker, 1 + words_read / BLOCK_WORDS)) return false;
    }
    return true;
}

bool propagate_arcs(Worker *worker) {
    Matrix *matrix = worker->matrix;
    while (!is_refuted(matrix)) {
        size_t y = next_bit_around(matrix->arc_queue, worker->arc_cursor, 0, matrix->variables);
        if (y == matrix->variables) return true;
        worker->arc_cursor = y + 1;
        if (!take_bit(matrix->arc_queue, y)) continue;
        memory_fence();
        if (!revise_neighbours(worker, y)) {
            raise_flag(matrix->arc_queue, y, true); /* for a later run to pick up */
            return false;
        }
    }
    return false;
}
