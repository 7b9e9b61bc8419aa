"""A 9 by 9 sudoku that arc consistency solves."""

import arcwise as aw

PUZZLE = "53..7....6..195....98....6.8...6...34..8.3..17...2...6.6....28....419..5....8..79"


def sudoku():
    net = aw.Network()
    cells = net.vars("c", (9, 9), range(1, 10))
    for at, digit in enumerate(PUZZLE):
        if digit != ".":
            net.add(cells[at // 9][at % 9] == int(digit), name=f"clue {at}")
    for i in range(9):
        box = [cells[i // 3 * 3 + j // 3][i % 3 * 3 + j % 3] for j in range(9)]
        net.add(aw.all_different(cells[i]), name=f"row {i}")
        net.add(aw.all_different([row[i] for row in cells]), name=f"column {i}")
        net.add(aw.all_different(box), name=f"box {i}")
    return net
