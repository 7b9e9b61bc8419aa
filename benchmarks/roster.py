"""The impossible roster of the corpus as a network, in three natural styles."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import arcwise as aw

STYLES = ("counts", "booleans", "automata")
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

Json = dict[str, Any]


def roster_network(roster: Json, style: str) -> tuple[aw.Network, list[aw.Constraint]]:
    """The network, and the rules that only say what a roster is, which are to be kept."""
    net, shifts = aw.Network(), roster["shifts"]
    days = [f"{WEEKDAYS[day % 7]}{day // 7 + 1}" for day in range(roster["days"])]
    cells: Json = {}
    for nurse in roster["nurses"]:
        if style == "booleans":
            cells[nurse] = [{s: net.bool_var(f"{nurse}_{day}_{s}") for s in shifts} for day in days]
            net.add([sum(cell.values()) == 1 for cell in cells[nurse]], name="one shift a day")
        else:
            cells[nurse] = [net.var(f"{nurse}_{day}", shifts) for day in days]
    kept = list(net.constraints)
    for rule in roster["rules"]:
        if style == "booleans":
            parts = list(_with_booleans(rule, cells))
        elif style == "automata" and rule["kind"] != "count":
            parts = [_automaton(rule, cells[rule["nurse"]], shifts)]
        else:
            parts = list(_with_counts(rule, cells))
        net.add(parts, name=rule["name"])
    return net, kept


def windows(row: list[Any], length: int) -> list[list[Any]]:
    return [row[start : start + length] for start in range(len(row) - length + 1)]


def counted_cells(rule: Json, cells: Json) -> list[Any]:
    return [cells[nurse][day] for nurse in rule["nurses"] for day in rule["days"]]


def _between(total: Any, rule: Json) -> list[Any]:
    if rule["min"] == rule["max"]:
        return [total == rule["min"]]
    return [total >= rule["min"], total <= rule["max"]]


def _with_counts(rule: Json, cells: Json) -> Iterator[Any]:
    if rule["kind"] == "count":
        yield from _between(aw.count(counted_cells(rule, cells), rule["shifts"]), rule)
    elif rule["kind"] == "succession":
        for today, tomorrow in pairwise(cells[rule["nurse"]]):
            yield (today == rule["first"]).implies(~tomorrow.isin(rule["then_not"]))
    else:
        for window in windows(cells[rule["nurse"]], rule["max"] + 1):
            yield aw.count(window, rule["shifts"]) <= rule["max"]


def _with_booleans(rule: Json, cells: Json) -> Iterator[Any]:
    if rule["kind"] == "count":
        total = sum(cell[s] for cell in counted_cells(rule, cells) for s in rule["shifts"])
        yield from _between(total, rule)
    elif rule["kind"] == "succession":
        for today, tomorrow in pairwise(cells[rule["nurse"]]):
            yield from (today[rule["first"]].implies(~tomorrow[s]) for s in rule["then_not"])
    else:
        for window in windows(cells[rule["nurse"]], rule["max"] + 1):
            yield sum(cell[s] for cell in window for s in rule["shifts"]) <= rule["max"]


def _automaton(rule: Json, row: list[Any], shifts: list[str]) -> Any:
    """The state is whether yesterday had the first shift, or else the length of the run."""
    if rule["kind"] == "succession":
        states = range(2)
        moves = [
            (after, s, int(s == rule["first"]))
            for after in states
            for s in shifts
            if not (after and s in rule["then_not"])
        ]
    else:
        states = range(rule["max"] + 1)
        moves = [(run, s, run + 1 if s in rule["shifts"] else 0) for run in states for s in shifts]
    return aw.regular(row, [move for move in moves if move[2] in states], 0, states)
