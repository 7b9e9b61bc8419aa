"""Answers as the XCSP3 and SAT competitions spell them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Final

from arcwise.solving.result import Status

UNSUPPORTED: Final = "s UNSUPPORTED"
_STATUS_WORDS: Final = {
    Status.SAT: "SATISFIABLE",
    Status.UNSAT: "UNSATISFIABLE",
    Status.OPTIMUM: "OPTIMUM FOUND",
    Status.UNKNOWN: "UNKNOWN",
}
#: The SAT competition's. The XCSP3 competition goes by the `s` line alone.
SAT_EXIT_CODES: Final = {Status.SAT: 10, Status.UNSAT: 20}
_LITERALS_A_LINE: Final = 20


def status_line(status: Status) -> str:
    return f"s {_STATUS_WORDS[status]}"


def objective_line(objective: int | tuple[int, ...]) -> str:
    return f"o {_costs(objective)}"


def _costs(objective: int | tuple[int, ...]) -> str:
    return " ".join(map(str, objective if isinstance(objective, tuple) else [objective]))


def literal_lines(solution: Mapping[str, Any]) -> Iterator[str]:
    literals = [number if value else -number for number, value in enumerate(solution.values(), 1)]
    literals.append(0)
    for start in range(0, len(literals), _LITERALS_A_LINE):
        yield " ".join(["v", *map(str, literals[start : start + _LITERALS_A_LINE])])


def instantiation_lines(
    listed: Sequence[str],
    words: Sequence[str],
    status: Status,
    objective: int | tuple[int, ...] | None,
) -> list[str]:
    kind = "optimum" if status is Status.OPTIMUM else "solution"
    cost = "" if objective is None else f' cost="{_costs(objective)}"'
    return [
        f'v <instantiation type="{kind}"{cost}>',
        f"v   <list> {' '.join(listed)} </list>",
        f"v   <values> {' '.join(words)} </values>",
        "v </instantiation>",
    ]
