"""Filling a crossword: the slots are variables, and their values are words."""

import re
from itertools import product

import arcwise as aw

GRID = [
    ".....",
    "#.#.#",
    ".....",
    "#.#..",
    "####.",
]
WORDS = """
    an at be go he if no so
    arc map net one red set sum two
    dual edge node path rule tree unit word
    chain graph queen slots solve tuple value zebra
""".split()


def slots(name, lines):
    """Each run of two or more open cells, named by its first one, with its cells."""
    for line in lines:
        for run in re.finditer(r"\.{2,}", "".join(GRID[row][column] for row, column in line)):
            cells = line[run.start() : run.end()]
            yield f"{name} {cells[0]}", cells


rows = [[(row, column) for column in range(len(GRID[0]))] for row in range(len(GRID))]
across, down = dict(slots("across", rows)), dict(slots("down", zip(*rows, strict=True)))

net = aw.Network()
for slot, cells in (across | down).items():
    net.var(slot, [word for word in WORDS if len(word) == len(cells)])
net.add(aw.all_different(net.variables))
for one, other in product(across, down):
    for cell in set(across[one]) & set(down[other]):
        i, j = across[one].index(cell), down[other].index(cell)
        net.add(aw.predicate(lambda a, b, i=i, j=j: a[i] == b[j], [one, other]))

closure = net.enforce("arc")
print(f"Arc consistency rules out {closure.stats.removed_values} placings.")

filling = closure.network.solve().solution
letters = {}
for slot, cells in (across | down).items():
    letters.update(zip(cells, filling[slot].upper(), strict=True))
for row in rows:
    print(" ".join(letters.get(cell, "#") for cell in row))
