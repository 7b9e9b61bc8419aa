"""Plot the first table that another benchmark printed. It needs the extra `plot`.

    python benchmarks/realistic.py ... | python benchmarks/plot.py closed.png
    python benchmarks/counting.py ... | python benchmarks/plot.py counting.png Ganak DIMACS UVL

With the names of columns, it plots their seconds row by row. With none, it makes a cactus plot
of the cells that say "closed".
"""

from __future__ import annotations

import argparse
import sys
from itertools import dropwhile, takewhile

from matplotlib.axes import Axes
from matplotlib.figure import Figure

Table = dict[str, list[str]]


def first_table(text: str) -> Table:
    """The cells by heading, without the totals."""
    lines = dropwhile(lambda line: not line.startswith("|"), text.splitlines())
    headings, _, *rows = (line[2:-2].split(" | ") for line in takewhile(bool, lines))
    rows = [row for row in rows if not row[0].startswith("**")]
    return {heading: [row[at] for row in rows] for at, heading in enumerate(headings)}


def cactus(axes: Axes, table: Table) -> None:
    for name, cells in list(table.items())[1:]:
        times = sorted(float(cell.split()[1]) for cell in cells if cell.startswith("closed"))
        axes.step(
            [max(each, 0.01) for each in times], range(1, len(times) + 1), where="post", label=name
        )
    axes.set(xlabel="seconds for each file", ylabel=f"files closed, of {len(cells)}")


def dots(axes: Axes, table: Table, columns: list[str]) -> None:
    """A run that was stopped is an arrow at its limit."""
    names = next(iter(table.values()))
    for place, column in enumerate(columns):
        for row, cell in enumerate(table[column]):
            marker = ">" if cell.startswith("over") else "osD"[place % 3]
            seconds = float(cell.removeprefix("over ").replace(",", ""))
            label = None if row else column.removesuffix(", s")
            axes.plot(seconds, names[row], f"C{place}{marker}", label=label)
    axes.invert_yaxis()
    axes.set(xlabel="seconds")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("picture")
    parser.add_argument("columns", nargs="*")
    options = parser.parse_args()
    table, figure = first_table(sys.stdin.read()), Figure(figsize=(8, 4), layout="constrained")
    axes = figure.add_subplot(xscale="log")
    if options.columns:
        dots(axes, table, options.columns)
    else:
        cactus(axes, table)
    axes.grid(color="0.9")
    figure.legend(loc="outside right upper")
    figure.savefig(options.picture, dpi=90)


if __name__ == "__main__":
    main()
