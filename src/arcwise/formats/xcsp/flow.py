"""The `<flow>` constraint."""

from __future__ import annotations

from arcwise.base.errors import ModelError
from arcwise.formats.source import excerpt
from arcwise.formats.xcsp.elements import Element
from arcwise.formats.xcsp.parts import Builder, Parts, split_tuples
from arcwise.formats.xcsp.templates import Template, Terms
from arcwise.formats.xcsp.terms import conjunction, require_one_each, weighted
from arcwise.formats.xcsp.values import read_integer
from arcwise.model.expression import Expression, operation


def read_flow(element: Element, template: Template) -> Builder:
    parts = Parts(element, template, "list balance arcs weights condition")
    fill_flows, fill_balances = parts.numbers("list"), parts.numbers("balance")
    fill_arcs = template.tuple_text(parts.text("arcs"))
    priced = "weights" in parts or "condition" in parts
    pricing = (parts.numbers("weights"), parts.condition()) if priced else None
    budget = template.declarations.budget

    def build(arguments: Terms) -> Expression:
        flows, balances = fill_flows(arguments), fill_balances(arguments)
        arcs = []
        for cells in split_tuples(fill_arcs(arguments)):
            budget.check()
            arcs.append(_read_arc(cells))
        require_one_each(flows, arcs, "arcs")
        first = _first_node(arcs, len(balances))
        outflows: list[list[Expression]] = [[] for _ in balances]
        for flow, (tail, head) in zip(flows, arcs, strict=True):
            budget.check()
            outflows[tail - first].append(flow)
            outflows[head - first].append(-flow)
        nodes = zip(outflows, balances, strict=True)
        rules = [operation("add", *terms) == balance for terms, balance in nodes]
        if pricing:
            weights, condition = pricing[0](arguments), pricing[1](arguments)
            rules.append(condition.on(operation("add", *weighted(flows, weights, "weights"))))
        return conjunction(*rules)

    return build


def _read_arc(cells: list[str]) -> tuple[int, int]:
    if len(cells) != 2:
        found = excerpt(f"({','.join(cells)})")
        raise ModelError(f"an arc is (from,to), not {found}")
    return read_integer(cells[0]), read_integer(cells[1])


def _first_node(arcs: list[tuple[int, int]], count: int) -> int:
    """The node that the first balance belongs to: the lowest one named."""
    lowest, highest = min(map(min, arcs), default=0), max(map(max, arcs), default=count - 1)
    spanned = highest - lowest + 1
    # A spare balance could belong below the lowest node, unless that is 0.
    if spanned > count or (spanned < count and lowest != 0):
        raise ModelError(
            f"<balance> needs {spanned} entries, for the nodes {lowest} to {highest}, not {count}"
        )
    return lowest
