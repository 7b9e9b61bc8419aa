"""What a FlatZinc solver prints."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Final

from arcwise.formats.flatzinc.program import Output, Sum, Unknown

COMPLETE: Final = "==========\n"
UNSATISFIABLE: Final = "=====UNSATISFIABLE=====\n"
UNKNOWN: Final = "=====UNKNOWN=====\n"


def solution_text(outputs: Sequence[Output], solution: Mapping[Any, Any]) -> str:
    def word(item: object) -> str:
        if isinstance(item, Sum):
            parts = (weight * solution[x.name] for x, weight in item.weights.items())
            item = float(sum(parts, item.constant))
        return str(solution[item.name] if isinstance(item, Unknown) else item).lower()

    lines = []
    for name, items, ranges in outputs:
        text = ", ".join(map(word, items))
        if ranges is not None:
            indexes = "".join(f"{lo}..{hi}, " for lo, hi in ranges)
            text = f"array{len(ranges)}d({indexes}[{text}])"
        lines.append(f"{name} = {text};\n")
    return "".join(lines) + "----------\n"


def statistics_text(figures: Mapping[str, object]) -> str:
    lines = (f"%%%mzn-stat: {key}={value}\n" for key, value in figures.items() if value is not None)
    return "".join(lines) + "%%%mzn-stat-end\n"
