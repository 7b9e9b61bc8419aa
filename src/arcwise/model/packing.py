"""Items that go into bins, or into a knapsack."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from operator import mul
from typing import Any, Final, TypeVar

from arcwise.base.arguments import is_list
from arcwise.base.errors import ModelError
from arcwise.model.domain import BOOLEAN
from arcwise.model.expression import Expression, Function, operation
from arcwise.model.printing import listed
from arcwise.model.quantities import amounts, numbers, one_each, whole_term, whole_terms

#: The terms past which a decomposition is too large.
_MOST_SPELLED_OUT: Final = 200_000

Item = TypeVar("Item")


class BinPacking(Function):
    __slots__ = ("bin_count", "has_loads", "sizes")

    def __init__(
        self,
        bins: Sequence[Expression],
        sizes: tuple[int, ...],
        loads: Sequence[Expression] | None,
        capacities: Sequence[Expression],
        bin_count: int | None,
    ) -> None:
        self.sizes = sizes
        self.has_loads = loads is not None
        #: None if any integer names a bin. There are then no loads, and one capacity for all.
        self.bin_count = bin_count
        self._adopt((*bins, *(loads or ()), *capacities), BOOLEAN)

    @property
    def bins(self) -> Sequence[Expression]:
        return self._split(self.args)[0]

    @property
    def loads(self) -> Sequence[Expression]:
        """One for each bin, or none."""
        return self._split(self.args)[1]

    @property
    def capacities(self) -> Sequence[Expression]:
        """One for each bin, or none; but one for all if `bin_count` is None."""
        return self._split(self.args)[2]

    def _split(self, operands: Sequence[Item]) -> list[Sequence[Item]]:
        items = len(self.sizes)
        end = items + self.has_loads * (self.bin_count or 0)
        return [operands[:items], operands[items:end], operands[end:]]

    def compute(self, values: Sequence[Any]) -> bool:
        bins, loads, capacities = self._split(values)
        packed: Counter[int] = Counter()
        for place, size in zip(bins, self.sizes, strict=True):
            packed[place] += size
        if self.bin_count is None:
            return bool(max(packed.values(), default=0) <= capacities[0])
        return (
            all(place in range(self.bin_count) for place in packed)
            and all(packed[place] == load for place, load in enumerate(loads))
            and all(packed[place] <= most for place, most in enumerate(capacities))
        )

    def load_of(self, place: object) -> Expression:
        """The total size of the items in a bin."""
        return _weighted_sum(self.sizes, [x == place for x in self.bins])

    def expansion(self) -> int:
        return 5 * len(self.sizes) * (self.bin_count or len(self.sizes))

    def decomposition(self) -> Expression | None:
        count, capacities = self.bin_count, self.capacities
        if len(self.sizes) * (count or len(self.sizes)) > _MOST_SPELLED_OUT:
            return None
        if count is None:
            fits = (self.load_of(x) <= capacities[0] for x in self.bins)
            return operation("and", capacities[0] >= 0, *fits)
        return operation(
            "and",
            *(x.isin(range(count)) for x in self.bins),
            *(self.load_of(place) == load for place, load in enumerate(self.loads)),
            *(self.load_of(place) <= most for place, most in enumerate(capacities)),
        )

    def parameters(self) -> Hashable:
        return self.sizes, self.has_loads, self.bin_count

    def text(self, args: Sequence[str]) -> str:
        bins, loads, capacities = self._split(args)
        parts = [listed(bins), listed(self.sizes)]
        if self.has_loads:
            parts.append(f"loads={listed(loads)}")
        if capacities or not self.has_loads:
            shown = capacities[0] if self.bin_count is None else listed(capacities)
            parts.append(f"capacity={shown}")
        return f"bin_packing({', '.join(parts)})"


class Knapsack(Function):
    __slots__ = ("profits", "weights")

    def __init__(
        self, args: Sequence[Expression], weights: tuple[int, ...], profits: tuple[int, ...]
    ) -> None:
        """The operands are the items, the capacity and the least profit."""
        self.weights = weights
        self.profits = profits
        self._adopt(tuple(args), BOOLEAN)

    @property
    def items(self) -> Sequence[Expression]:
        return self.args[:-2]

    @property
    def capacity(self) -> Expression:
        return self.args[-2]

    @property
    def least_profit(self) -> Expression:
        return self.args[-1]

    def compute(self, values: Sequence[Any]) -> bool:
        weight, profit = (sum(map(mul, each, values)) for each in (self.weights, self.profits))
        return bool(weight <= values[-2] and profit >= values[-1])

    def decomposition(self) -> Expression:
        fits = _weighted_sum(self.weights, self.items) <= self.capacity
        return fits & (_weighted_sum(self.profits, self.items) >= self.least_profit)

    def parameters(self) -> Hashable:
        return self.weights, self.profits

    def text(self, args: Sequence[str]) -> str:
        parts = listed(args[:-2]), listed(self.weights), args[-2], listed(self.profits), args[-1]
        return f"knapsack({', '.join(parts)})"


def bin_packing(
    bins: Iterable[object],
    sizes: Iterable[int],
    loads: Iterable[object] | None = None,
    capacity: object = None,
) -> Expression:
    """Item i, of size `sizes[i]`, goes into bin `bins[i]`.

    The sizes in bin b add up to `loads[b]`, and to at most `capacity`, which is one term or a
    list with one for each bin. With a list of either kind the bins are its positions; otherwise
    any integer names a bin.
    """
    places = whole_terms(bins, "the bins of bin_packing")
    role = "the sizes of bin_packing"
    weights = numbers(amounts(sizes, role), role)
    one_each("bin_packing", bins=places, sizes=weights)
    totals = None if loads is None else whole_terms(loads, "the loads of bin_packing")
    count = None if totals is None else len(totals)
    limits: tuple[Expression, ...] = ()
    if is_list(capacity):
        limits = whole_terms(capacity, "the capacities of bin_packing")
        count = len(limits)
        if totals is not None:
            one_each("bin_packing", loads=totals, capacities=limits)
    elif capacity is not None:
        limit = whole_term(capacity, "the capacity of bin_packing")
        limits = (limit,) * (1 if count is None else count)
    elif totals is None:
        raise ModelError("bin_packing needs loads, a capacity or both")
    return BinPacking(places, weights, totals, limits, count)


def knapsack(
    items: Iterable[object],
    weights: Iterable[int],
    capacity: object,
    profits: Iterable[int],
    least_profit: object,
) -> Expression:
    """With `items[i]` copies of item i, the weight is within `capacity` and the profit enough."""
    copies = whole_terms(items, "the items of knapsack")
    costs, gains = (
        numbers(whole_terms(values, role), role)
        for values, role in [(weights, "knapsack's weights"), (profits, "knapsack's profits")]
    )
    one_each("knapsack", items=copies, weights=costs, profits=gains)
    most = whole_term(capacity, "the capacity of knapsack")
    least = whole_term(least_profit, "the least profit of knapsack")
    return Knapsack((*copies, most, least), costs, gains)


def _weighted_sum(weights: Iterable[int], terms: Iterable[Expression]) -> Expression:
    return operation("add", *map(mul, weights, terms))
