"""The constraints that share out time and room."""

from __future__ import annotations

from arcwise.base.errors import ModelError
from arcwise.formats.xcsp.elements import Element
from arcwise.formats.xcsp.parts import (
    Builder,
    Condition,
    Parts,
    first_index,
    option,
    read_condition,
    split_tuples,
)
from arcwise.formats.xcsp.templates import Template, Terms
from arcwise.formats.xcsp.terms import (
    conjunction,
    require_constants,
    require_one_each,
    shifted,
    weighted,
)
from arcwise.formats.xcsp.variables import Declarations
from arcwise.model.bounds import bounds
from arcwise.model.domain import OTHER, require_listable
from arcwise.model.expression import Constant, Expression, operation
from arcwise.model.packing import bin_packing, knapsack
from arcwise.model.scheduling import cumulative, no_overlap


def read_no_overlap(element: Element, template: Template) -> Builder:
    parts = Parts(element, template, "origins lengths", attributes="zeroIgnored")
    zero_ignored = option(element, "zeroIgnored", "true", "false") == "true"
    boxes = any(parts.text(tag).lstrip().startswith("(") for tag in ("origins", "lengths"))
    read = parts.rows if boxes else parts.numbers
    fill_starts, fill_lengths = read("origins"), read("lengths")

    def build(arguments: Terms) -> Expression:
        starts, lengths = fill_starts(arguments), fill_lengths(arguments)
        require_one_each(starts, lengths, "lengths")
        return no_overlap(starts, lengths, zero_ignored)

    return build


def read_cumulative(element: Element, template: Template) -> Builder:
    parts = Parts(element, template, "origins lengths ends heights condition")
    tags = ["origins", "lengths", "heights", *(["ends"] if "ends" in parts else [])]
    fills, fill_condition = [parts.numbers(tag) for tag in tags], parts.condition()

    def build(arguments: Terms) -> Expression:
        starts, lengths, heights, *ends = lists = [fill(arguments) for fill in fills]
        for tag, each in zip(tags, lists, strict=True):
            require_one_each(starts, each, tag)
        rule = _use_meets(
            starts, lengths, heights, fill_condition(arguments), template.declarations
        )
        tasks = zip(starts, lengths, ends[0], strict=True) if ends else ()
        links = (start + length == end for start, length, end in tasks)
        return conjunction(rule, *links)

    return build


def _use_meets(
    starts: Terms, lengths: Terms, heights: Terms, condition: Condition, declarations: Declarations
) -> Expression:
    """The total height meets the condition at every time, also when no task runs."""
    idle, signs = condition.on(Constant(0)), (length >= 0 for length in lengths)
    if all(bounds(height)[0] >= 0 for height in heights):
        if (capacity := condition.limit("le")) is not None:
            return cumulative(starts, lengths, heights, capacity)
        if condition.limit("ge") is not None:
            return conjunction(idle, *signs)
        if (capacity := _top_of_interval(condition)) is not None:
            return idle & cumulative(starts, lengths, heights, capacity)
    ends = [start + length for start, length in zip(starts, lengths, strict=True)]
    declarations.count_expanded(2 * len(starts) ** 2)
    rules = [idle, *signs]
    for time in (*starts, *ends):  # the use changes at no other time
        declarations.budget.check()
        running = [(start <= time) & (time < end) for start, end in zip(starts, ends, strict=True)]
        rules.append(condition.on(operation("add", *weighted(running, heights, "heights"))))
    return conjunction(*rules)


def _top_of_interval(condition: Condition) -> Expression | None:
    """The greatest value that meets the condition, if it is `eq`, or `in` with one range."""
    if condition.op not in ("eq", "in") or len(condition.operands) != 1:
        return None
    (operand,) = condition.operands
    if isinstance(operand, Constant) and isinstance(operand.value, range):
        return Constant(operand.value.stop - 1)
    return None if operand.kind == OTHER else operand


def read_bin_packing(element: Element, template: Template) -> Builder:
    parts = Parts(element, template, "list sizes condition limits loads conditions")
    fill_bins, fill_sizes = parts.numbers("list"), parts.numbers("sizes")
    form = parts.one_of("condition", "limits", "loads", "conditions")
    if form == "condition":
        fill_condition = parts.condition()
        return lambda row: _pack_alike(fill_bins(row), fill_sizes(row), fill_condition(row))
    if form == "conditions":
        text, start = parts.text(form, "startIndex"), first_index(parts[form])
        fills = [read_condition(f"({','.join(cells)})", template) for cells in split_tuples(text)]
        return lambda row: _pack(
            [shifted(x, -start) for x in fill_bins(row)], fill_sizes(row), [f(row) for f in fills]
        )
    fill_amounts, role = parts.numbers(form), "loads" if form == "loads" else "capacity"
    return lambda row: bin_packing(
        fill_bins(row), require_constants(fill_sizes(row), "sizes"), **{role: fill_amounts(row)}
    )


def _pack_alike(bins: Terms, sizes: Terms, condition: Condition) -> Expression:
    """The condition holds for the load of each bin that has an item."""
    capacity = condition.limit("le")
    if capacity is not None:
        return bin_packing(bins, require_constants(sizes, "sizes"), capacity=capacity)
    ends = [end for item in bins for end in bounds(item)]
    lowest, highest = min(ends, default=0), max(ends, default=0)
    require_listable((highest - lowest) * len(bins), "the places in <binPacking>")
    return conjunction(
        *(
            operation("or", *(x == number for x in bins)).implies(
                condition.on(_load(bins, sizes, number))
            )
            for number in range(lowest, highest + 1)
        )
    )


def _pack(bins: Terms, sizes: Terms, conditions: list[Condition]) -> Expression:
    """There is one bin for each condition, which holds for its load."""
    limits = [limit for each in conditions if (limit := each.limit("le")) is not None]
    if len(limits) == len(conditions):
        return bin_packing(bins, require_constants(sizes, "sizes"), capacity=limits)
    return conjunction(
        *(x.isin(range(len(conditions))) for x in bins),
        *(each.on(_load(bins, sizes, number)) for number, each in enumerate(conditions)),
    )


def _load(bins: Terms, sizes: Terms, number: int) -> Expression:
    return operation("add", *weighted([x == Constant(number) for x in bins], sizes, "sizes"))


def read_knapsack(element: Element, template: Template) -> Builder:
    parts = Parts(element, template, "list weights profits limit condition", repeated="condition")
    fills = [parts.numbers(tag) for tag in ("list", "weights", "profits")]
    if len(parts.every("condition")) + ("limit" in parts) != 2:
        raise ModelError("<knapsack> needs one <condition> for the weights and one for the profits")
    if "limit" in parts:
        fill_weight = read_condition(f"(le,{parts.text('limit')})", template)
    else:
        fill_weight = parts.condition()
    fill_profit = parts.condition(-1)

    def build(arguments: Terms) -> Expression:
        items, weights, profits = (fill(arguments) for fill in fills)
        on_weight, on_profit = fill_weight(arguments), fill_profit(arguments)
        capacity, least_profit = on_weight.limit("le"), on_profit.limit("ge")
        if capacity is not None and least_profit is not None:
            costs = require_constants(weights, "weights")
            gains = require_constants(profits, "profits")
            return knapsack(items, costs, capacity, gains, least_profit)
        weight = operation("add", *weighted(items, weights, "weights"))
        profit = operation("add", *weighted(items, profits, "profits"))
        return on_weight.on(weight) & on_profit.on(profit)

    return build
