/* Template: singleton arc consistency, 512 checks at a time.
 *
 * This is Debruyne and Bessiere's SAC-1 with each check in a bit lane. A panel is one block of
 * values: lane i supposes its value i, and each value of the network has a block that says in
 * which lanes it is out. The matrix is symmetric, so the panel's columns are those blocks after
 * forward checking. One revision of an arc costs at most d * d block operations for all lanes.
 * The matrix is only read. */
#include <string.h>

#include "job.h"
#include "tally.h"

/* Revising one lane alone costs about as much as revising this many values in all lanes. */
enum { LANE_COST = 4 };

typedef struct {
    Block open; /* lanes not refuted yet */
    size_t block;
    Word *live; /* this panel's copy of the domains */
    Block *out; /* by value; valid only for `loaded` variables */
    Word *loaded;
    Block *changed; /* by queued variable: the lanes in which it lost a value */
    Word *queue;
    /* By variable: every value has fewer conflicts with it than this; 0 if not counted yet.
     * Domains only shrink, so the bound stays true. */
    uint32_t *conflict_bound;

    /* Of the variable in revision: see classify_supports. */
    Word *remaining; /* by value, valid from first_word to end_word */
    size_t first_word, end_word;
    uint32_t *witnesses;
    uint32_t *supports;   /* its values in one lane */
    uint32_t *candidates; /* within one block, the values that may lose their last support */
} Panel;

static void *carve_panel(Arena *arena, const Matrix *matrix) {
    size_t variables = matrix->variables;
    Panel layout = {0}, *panel = arena_take(arena, 1, sizeof(Panel));
    layout.live = arena_take(arena, matrix->row_words, sizeof(Word));
    layout.out = arena_take(arena, matrix->values, sizeof(Block));
    layout.loaded = arena_take(arena, words_for(variables), sizeof(Word));
    layout.changed = arena_take(arena, variables, sizeof(Block));
    layout.queue = arena_take(arena, words_for(variables), sizeof(Word));
    layout.conflict_bound = arena_take(arena, variables, sizeof(uint32_t));
    layout.remaining = arena_take(arena, matrix->row_words, sizeof(Word));
    layout.candidates = arena_take(arena, BLOCK_BITS, sizeof(uint32_t));
    layout.witnesses = arena_take(arena, matrix->largest_domain, sizeof(uint32_t));
    layout.supports = arena_take(arena, matrix->largest_domain, sizeof(uint32_t));
    if (panel) *panel = layout;
    return panel;
}

TARGET INLINE void queue_lanes(Panel *panel, size_t variable, Block lanes) {
    if (has_bit(panel->queue, variable)) lanes = block_or(lanes, panel->changed[variable]);
    panel->changed[variable] = lanes;
    add_bit(panel->queue, variable);
}

/* In a sparse network most variables are never reached, so each is set up on first use. */
TARGET static void load_variable(const Matrix *matrix, Panel *panel, size_t variable) {
    size_t start = matrix->first[variable], end = matrix->first[variable + 1];
    add_bit(panel->loaded, variable);
    if (!has_bit(reach_of(matrix, variable), panel->block)) {
        memset(panel->out + start, 0, (end - start) * sizeof(Block));
        return;
    }
    Block lanes = empty_block();
    FOR_EACH_BIT(value, panel->live, start, end) {
        panel->out[value] = load_block(row_of(matrix, value), panel->block, false);
        lanes = block_or(lanes, panel->out[value]);
    }
    /* Where the variable itself is supposed, forward checking has said all there is to say. */
    clear_range(&lanes, panel->block, start, end);
    if (block_any(block_and(lanes, panel->open))) queue_lanes(panel, variable, lanes);
}

/* The values of refuted lanes leave the network, and with it the lanes still open. */
TARGET static void close_lanes(Matrix *matrix, Panel *panel, Block refuted) {
    panel->open = block_without(panel->open, refuted);
    FOR_EACH_BIT(lane, words_of(&refuted), 0, BLOCK_BITS) {
        size_t value = panel->block * BLOCK_BITS + lane;
        matrix_remove(matrix, value);
        remove_bit(panel->live, value);
        queue_lanes(panel, matrix->owner[value], panel->open);
    }
}

/* Puts `value` out in those of the given lanes where all its remaining supports are out. */
TARGET INLINE void revise_value(const Matrix *matrix, Panel *panel, size_t value, Block lanes,
                                size_t *checks) {
    size_t variable = matrix->owner[value];
    if (!has_bit(panel->loaded, variable)) load_variable(matrix, panel, variable);
    lanes = block_without(lanes, panel->out[value]);
    if (!block_any(lanes)) return;
    const Word *row = row_of(matrix, value);
    for (size_t word = panel->first_word; word < panel->end_word; word++) {
        const Block *out = panel->out + word * WORD_BITS;
        Word supports = panel->remaining[word] & ~row[word];
        while (supports) {
            size_t run = count_bits(supports) < RUN ? count_bits(supports) : RUN;
            *checks += run;
            UNROLLED for (; run; run--, supports &= supports - 1)
                lanes = block_and(lanes, out[lowest_bit(supports)]);
            if (!block_any(lanes)) return;
        }
    }
    panel->out[value] = block_or(panel->out[value], lanes);
    queue_lanes(panel, variable, lanes);
}

/* Revises the values of one block that may lose their last support, in all the lanes at once. */
TARGET INLINE void revise_by_value(const Matrix *matrix, Panel *panel, size_t block, Block columns,
                                   Block lanes, size_t *checks) {
    size_t count = list_bits(words_of(&columns), 0, BLOCK_BITS, panel->candidates);
    for (size_t index = 0; index < count; index++)
        revise_value(matrix, panel, block * BLOCK_BITS + panel->candidates[index], lanes, checks);
}

/* The same by the transposed product, in one lane: that is cheaper when few lanes changed. */
TARGET INLINE void revise_by_lane(const Matrix *matrix, Panel *panel, size_t block, Block columns,
                                  size_t lane, const uint32_t *values, size_t size,
                                  size_t *checks) {
    size_t word = lane / WORD_BITS, count = 0;
    for (size_t index = 0; index < size; index++) {
        panel->supports[count] = values[index];
        count += !(words_of(panel->out + values[index])[word] & bit_of(lane));
    }
    const Word *supposed = row_of(matrix, panel->block * BLOCK_BITS + lane);
    columns = block_without(columns, load_block(supposed, block, false));
    columns = intersect(columns, (const Block *)matrix->conflicts + block, matrix->blocks,
                        panel->supports, count, checks);
    if (!block_any(columns)) return;
    Block only_lane = empty_block();
    add_bit(words_of(&only_lane), lane);
    count = list_bits(words_of(&columns), 0, BLOCK_BITS, panel->candidates);
    for (size_t index = 0; index < count; index++) {
        size_t value = block * BLOCK_BITS + panel->candidates[index],
               variable = matrix->owner[value];
        if (!has_bit(panel->loaded, variable)) load_variable(matrix, panel, variable);
        if (words_of(panel->out + value)[word] & bit_of(lane)) continue;
        panel->out[value] = block_or(panel->out[value], only_lane);
        queue_lanes(panel, variable, only_lane);
    }
}

/* Fills `remaining` with the values of a variable that are live in some of the given lanes, and
 * `witnesses` with those live in all: whatever a witness supports needs no revision. Returns the
 * number of witnesses. */
TARGET INLINE size_t classify_supports(Panel *panel, const uint32_t *values, size_t size,
                                       Block lanes) {
    size_t witness_count = 0;
    panel->first_word = values[0] / WORD_BITS;
    panel->end_word = values[size - 1] / WORD_BITS + 1;
    for (size_t word = panel->first_word; word < panel->end_word; word++)
        panel->remaining[word] = 0;
    for (size_t index = 0; index < size; index++) {
        size_t value = values[index];
        Word remains = block_any(block_without(lanes, panel->out[value]));
        panel->remaining[value / WORD_BITS] |= remains << value % WORD_BITS;
        panel->witnesses[witness_count] = (uint32_t)value;
        witness_count += !block_any(block_and(lanes, panel->out[value]));
    }
    return witness_count;
}

/* Revises all arcs out of y in the lanes where y changed. A value can lose its last support only
 * if it has as many conflicts with y as some lane has values left there. */
TARGET static bool revise_lanes(Worker *worker, Panel *panel, size_t y) {
    Matrix *matrix = worker->matrix;
    size_t start = matrix->first[y], end = matrix->first[y + 1];
    Block planes[MAX_PLANES], lanes = block_and(panel->changed[y], panel->open);
    if (!block_any(lanes)) return true;
    size_t size = list_bits(panel->live, start, end, worker->domain), depth = planes_for(size);
    worker->revisions++;
    if (!worker_spend(worker, size)) return false;

    tally(planes, panel->out, 1, worker->domain, size);
    Block wiped_out = tally_at_least(planes, depth, size, lanes);
    if (block_any(wiped_out)) {
        queue_lanes(panel, y, lanes); /* y itself may lose values, so it starts again */
        close_lanes(matrix, panel, wiped_out);
        return true;
    }
    if (panel->conflict_bound[y] && panel->conflict_bound[y] <= size) {
        lanes = tally_at_least(planes, depth, size + 1 - panel->conflict_bound[y], lanes);
        if (!block_any(lanes)) return true;
    }
    size_t fewest_left = size - tally_maximum(planes, depth, lanes), most_conflicts = 0;

    size_t lane_count = block_count(&lanes);
    size_t witness_count = classify_supports(panel, worker->domain, size, lanes);
    FOR_EACH_BIT(block, reach_of(matrix, y), 0, matrix->blocks) {
        Block columns = load_block(panel->live, block, false);
        clear_range(&columns, block, start, end);
        const Block *rows = (const Block *)matrix->conflicts + block;
        tally(planes, rows, matrix->blocks, worker->domain, size);
        size_t most = tally_maximum(planes, depth, columns), checks = size;
        if (most > most_conflicts) most_conflicts = most;
        if (most >= fewest_left) {
            columns = tally_at_least(planes, depth, fewest_left, columns);
            for (size_t index = 0; index < witness_count; index++)
                columns = block_and(columns, rows[panel->witnesses[index] * matrix->blocks]);
            if (lane_count * LANE_COST < block_count(&columns)) {
                FOR_EACH_BIT(lane, words_of(&lanes), 0, BLOCK_BITS)
                    revise_by_lane(matrix, panel, block, columns, lane, worker->domain, size,
                                   &checks);
            } else {
                revise_by_value(matrix, panel, block, columns, lanes, &checks);
            }
        }
        if (!worker_spend(worker, checks)) return false;
    }
    panel->conflict_bound[y] = (uint32_t)most_conflicts + 1;
    return true;
}

/* Assumes arc consistent domains. If another thread is still making them so, its next removal
 * queues this panel again. */
TARGET static bool run_panel(Worker *worker, size_t block) {
    Matrix *matrix = worker->matrix;
    Panel *panel = worker->scratch;
    size_t variables = matrix->variables;
    for (size_t word = 0; word < matrix->row_words; word++)
        panel->live[word] = load_word(matrix->live + word);
    panel->block = block;
    panel->open = load_block(panel->live, block, false);
    if (!block_any(panel->open)) return true;
    memset(panel->loaded, 0, words_for(variables) * sizeof(Word));
    memset(panel->queue, 0, words_for(variables) * sizeof(Word));
    for (size_t variable = 0; variable < variables; variable++)
        if (has_bit(reach_of(matrix, variable), block)) load_variable(matrix, panel, variable);

    for (size_t y = 0;; y++) {
        y = next_bit_around(panel->queue, y, 0, variables);
        if (y == variables) return true;
        remove_bit(panel->queue, y);
        if (!revise_lanes(worker, panel, y)) return false;
    }
}

static const Filter singleton_filter = {
    .by_panel = true, .carve = carve_panel, .run_task = run_panel};
