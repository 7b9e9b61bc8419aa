"""A constraint network, everything that can be asked of it, and its closure at a level.

The two classes share a file since each makes the other.
"""

from __future__ import annotations

import sys
from collections.abc import (
    Callable,
    Collection,
    Generator,
    Iterable,
    Iterator,
    Mapping,
    Sequence,
    Set,
)
from contextlib import closing
from functools import cached_property, partial
from itertools import islice
from math import prod
from os import PathLike
from typing import TYPE_CHECKING, Any, NoReturn, overload

from arcwise.api.boundary import caller_origin, guard_methods
from arcwise.api.explanation import Explanation
from arcwise.base.arguments import (
    flag,
    is_array,
    is_list,
    items_of,
    path_name,
    plain_value,
    shown,
    whole_number,
)
from arcwise.base.budget import Budget
from arcwise.base.collector import PausedCollector
from arcwise.base.errors import ModelError
from arcwise.base.limits import capped_list, guarded, require
from arcwise.model.constraint import Constraint
from arcwise.model.domain import BOOLEANS, make_domain
from arcwise.model.expression import SUSPECT, Expression, Variable
from arcwise.model.model import Model
from arcwise.model.objective import Wish
from arcwise.model.resolving import resolved_rule, warned_of_typos
from arcwise.solving.result import ByVariable, Result

if TYPE_CHECKING:
    from concurrent.futures import Executor
    from decimal import Decimal
    from fractions import Fraction

    from arcwise.api.audit import Audit
    from arcwise.api.configurator import Configurator
    from arcwise.api.names import Inference, Level
    from arcwise.levels.outcome import Outcome, Stats
    from arcwise.model.array import Array
    from arcwise.solving.options import Event

    Number = float | Decimal | Fraction
    Term = Expression | str | Number

Rule = Expression | Constraint | str | bool


@guard_methods
class Network:
    """Variables with finite domains, and constraints on them.

    Asking never changes it, and each question is about the network as it was when it was asked.
    """

    def __init__(self) -> None:
        self._model = Model()
        self._variables: tuple[Variable, ...] = ()
        self._constraints: tuple[Constraint, ...] = ()
        self._origin = "", 0

    def var(self, name: str, values: Iterable[Any]) -> Variable:
        """A new variable over any hashable values. A range stays lazy, however long."""
        return self._model.declare(name, values)

    def bool_var(self, name: str) -> Variable:
        """A new variable over False and True."""
        return self._model.declare(name, BOOLEANS)

    @overload
    def vars(self, name: str, shape: int | tuple[int], values: Iterable[Any]) -> list[Variable]: ...
    @overload
    def vars(
        self, name: str, shape: tuple[int, int], values: Iterable[Any]
    ) -> list[list[Variable]]: ...
    @overload
    def vars(
        self, name: str, shape: tuple[int, int, int], values: Iterable[Any]
    ) -> list[list[list[Variable]]]: ...
    @overload
    def vars(self, name: str, shape: Sequence[int], values: Iterable[Any]) -> list[Any]: ...
    def vars(self, name: str, shape: int | Sequence[int], values: Iterable[Any]) -> list[Any]:
        """A list of new variables `name[0]`, `name[1]`, ...; nested for a shape like (9, 9)."""
        lengths = list(map(plain_value, capped_list(shape) if is_list(shape) else [shape]))
        if not lengths or not all(isinstance(n, int) and n >= 0 for n in lengths):
            raise ModelError(f"the shape of {name!r} must be whole numbers, not {shown(shape)}")
        require("depth", len(lengths), f"{name!r} has too many dimensions")
        total = len(self._model.variables) + prod(max(1, n) for n in lengths)
        require("variables", total, f"with {name!r} there are too many variables")
        with PausedCollector():
            return self._model.declare_array(name, lengths, make_domain(values))

    def array(
        self, name: str, axes: int | Sequence[int | Iterable[Any]], values: Iterable[Any]
    ) -> Array:
        """An array of new variables. Each axis is a length or labels, which name them: `x[Ann][3]`.

        Its operators work element by element, also with lists and NumPy's and pandas' data.
        """
        from arcwise.model.array import array_of
        from arcwise.model.axis import declared_axes

        found = declared_axes(name, axes, len(self._model.variables))
        with PausedCollector():
            labels = [axis.keys for axis in found]
            return array_of(self._model.declare_cells(name, labels, make_domain(values)), found)

    def catalogue(self, name: str, source: Any, *, sheet: str | None = None) -> Variable:
        """A new variable over the items of a DataFrame, a CSV file or a sheet of a workbook.

        Each further column is an attribute: `x["price"]`, and in text `x.price`.
        """
        from arcwise.formats.catalogue import read_catalogue

        return self._model.declare(name, read_catalogue(source, sheet))

    @overload
    def add(self, rule: Rule, name: str | None = None) -> Constraint: ...
    @overload
    def add(self, rule: Iterable[Any], name: str | None = None) -> list[Constraint]: ...
    def add(self, rule: Any, name: str | None = None) -> Constraint | list[Constraint]:
        """Add an expression, a rule as text, or an iterable of those, and return what was added.

        If any of them is refused, none is added.
        """
        if name is not None and not isinstance(name := plain_value(name), str):
            raise ModelError(f"a constraint's name is a string, not {shown(name)}")
        origin, model = caller_origin(), self._model
        if origin != self._origin:  # the rules of a loop share one tuple
            self._origin = origin
        origin = self._origin
        if isinstance(rule, Expression):
            constraint = resolved_rule(rule, model.variables, model.totals, name, origin)
            model.constraints.append(warned_of_typos(constraint))
            return constraint
        if not _is_several(rule):
            constraint = model.constraint(rule, name, origin)
            model.add(warned_of_typos(constraint))
            return constraint
        with PausedCollector():
            constraints = [model.constraint(each, name, origin) for each in _each_rule(rule)]
        model.constraints.extend(_warned_once(constraints))
        return constraints

    def remove(self, rule: Constraint | str | Iterable[Constraint | str]) -> None:
        """Take out what `add` or `prefer` returned, or all constraints and wishes of one name.

        If any of several is not there, none is removed.
        """
        self._model.remove(list(map(plain_value, _each_rule([rule]))))
        self._constraints = ()

    def minimize(self, objective: Term, *then: Term) -> None:
        """Have `solve` look for the least value of a numeric expression.

        Each further one breaks the ties of those before it.
        """
        self._model.optimise_in_turn((term, False) for term in (objective, *then))

    def maximize(self, objective: Term, *then: Term) -> None:
        """Have `solve` look for the greatest value of a numeric expression.

        Each further one breaks the ties of those before it.
        """
        self._model.optimise_in_turn((term, True) for term in (objective, *then))

    @overload
    def prefer(self, rule: Rule, weight: Number = 1, name: str | None = None) -> Wish: ...
    @overload
    def prefer(
        self, rule: Iterable[Any], weight: Number | Iterable[Any] = 1, name: str | None = None
    ) -> list[Wish]: ...
    def prefer(self, rule: Any, weight: Any = 1, name: str | None = None) -> Wish | list[Wish]:
        """A wish: if broken, it worsens the first objective, or a cost from 0, by its weight.

        An array or list of rules makes a wish of each, with the weights broadcast to its shape.
        If any of them is refused, none is made.
        """
        origin, model = caller_origin(), self._model
        name = plain_value(name)
        if name is not None and not isinstance(name, str):
            name = str(name)
        if not _is_several(rule):
            return model.prefer(warned_of_typos(model.constraint(rule, name, origin)), weight)
        if _is_several(weight):
            from arcwise.model.array import weighted

            pairs = list(weighted(rule, weight))
        else:
            pairs = [(model.constraint(each, name, origin), weight) for each in _each_rule(rule)]
        rules = _warned_once([model.constraint(each, name, origin) for each, _ in pairs])
        before = len(model.wishes)
        try:
            return list(map(model.prefer, rules, (amount for _, amount in pairs)))
        except BaseException:
            del model.wishes[before:]
            raise

    @property
    def variables(self) -> Sequence[Variable]:
        """In the order in which they were declared."""
        if len(self._variables) != len(self._model.variables):
            self._variables = tuple(self._model.variables.values())
        return self._variables

    @property
    def constraints(self) -> Sequence[Constraint]:
        """In the order in which they were added."""
        if len(self._constraints) != len(self._model.constraints):
            self._constraints = tuple(self._model.constraints)
        return self._constraints

    @property
    def wishes(self) -> Sequence[Wish]:
        """In the order in which they were made. Each is a constraint with a `weight`."""
        return tuple(self._model.wishes)

    def variable(self, name: str) -> Variable:
        """The variable of that name."""
        return self._model.variable(name)

    def enforce(
        self,
        level: Level = "arc",
        *,
        algorithm: str = "auto",
        k: int | None = None,
        strong: bool = True,
        order: Iterable[str | Variable] | None = None,
        workers: int | None = None,
        time_limit: float | None = None,
        memory_limit: float | None = None,
        executor: Executor | None = None,
        exact: bool = True,
    ) -> Closure:
        """What is still possible at a level of consistency.

        `workers` defaults to all cores. After `time_limit` seconds it returns what it has. What
        would need more than `memory_limit` bytes is refused with a `LimitError`. Checks that are
        costly enough run in rounds on the workers of an `executor`. Unless `exact`, it does not
        search for supports where a rule's propagators are weaker than the level.
        """
        from arcwise.levels.enforce import enforce
        from arcwise.levels.run import Settings
        from arcwise.parallel.dispatch import check_runner

        budget = Budget(time_limit, memory_limit)
        order = _flat(order)
        settings = Settings(
            algorithm=algorithm, k=k, strong=strong, order=order, workers=workers, exact=exact
        )
        runner = check_runner(executor, workers)
        return Closure(enforce(self._model, level, budget, settings, runner=runner))

    def solve(
        self,
        *,
        time_limit: float | None = None,
        seed: int = 0,
        workers: int = 1,
        assume: Mapping[Any, Any] | Iterable[Rule] | None = None,
        hint: Mapping[Any, Any] | None = None,
        order: Iterable[Any] | None = None,
        value_order: str | Mapping[Any, Iterable[Any]] | None = None,
        learning: bool | None = None,
        inference: Inference | None = None,
        preprocess: Level | None = None,
        k: int | None = None,
        on_solution: Callable[[Result], object] | None = None,
        executor: Executor | None = None,
        gap: float | None = None,
        stall_limit: float | None = None,
        stop: Event | None = None,
        log: bool = False,
    ) -> Result:
        """Look for one solution, or the best if there is an objective.

        After the time limit or Ctrl-C it has the best so far, or else the status `UNKNOWN`.

        Args:
            workers: processes that search side by side with different settings.
            assume: rules, or values by variable, that hold for this call; see `Result.core`.
            hint: values to start from. They need not be complete, and are repaired if they clash.
            order: variables to decide before any other, in this order.
            value_order: "min", "max", or for some variables the values to try, in order.
            learning: whether to learn clauses. By default the search judges that itself.
            inference: textbook backtracking with "none", "forward-checking", "arc", "singleton"
                or "path".
            preprocess: a level to enforce first, with `k` if that is "k".
            on_solution: gets a result for each improvement. It may raise `Stop`.
            executor: its workers search disjoint subproblems, in place of `workers`.
            gap: stop once objective and bound differ by no more than this part of the objective.
            stall_limit: stop once the best solution is so many seconds old.
            stop: an event. Setting it, from any thread, ends the search.
            log: print the time, objective, bound and gap whenever they move.
        """
        from arcwise.parallel.dispatch import solve
        from arcwise.solving.options import Options

        options = Options(
            seed=seed,
            workers=workers,
            assume=_flat(assume),
            hint=hint,
            order=order,
            value_order=value_order,
            learning=learning,
            inference=inference,
            preprocess=preprocess,
            k=k,
            on_solution=on_solution,
            executor=executor,
            gap=gap,
            stall_limit=stall_limit,
            stop=stop,
            on_move=partial(print, flush=True) if flag(log, "log") else None,
        ).checked()  # now, since a generator among them may declare variables
        return solve(self._model.copy(), Budget(time_limit), options)

    def solutions(
        self,
        limit: int | None = None,
        over: Iterable[Any] | None = None,
        *,
        time_limit: float | None = None,
        executor: Executor | None = None,
    ) -> Iterator[Mapping[Any, Any]]:
        """Every solution, or the first `limit`, found as they are asked for.

        With `over`, each combination of values that solutions give those variables comes once.
        From the workers of an `executor` they come in no fixed order.
        """
        from arcwise.parallel.dispatch import list_runner
        from arcwise.solving.listing import shown_names, solutions

        limit = None if limit is None else whole_number(limit, "limit", 0)
        model = self._model.copy()
        names = shown_names(model, over)
        found = solutions(model, Budget(time_limit), shown=names, runner=list_runner(executor))
        return found if limit is None else _first(found, limit)

    def count(
        self,
        over: Iterable[Any] | None = None,
        *,
        time_limit: float | None = None,
        memory_limit: float | None = None,
        executor: Executor | None = None,
    ) -> int:
        """The exact number of solutions, or of their combinations for the variables `over`.

        Those default to any that a DIMACS file names. The cache keeps to `memory_limit` bytes.
        Raises `LimitError` if the time limit comes first.
        """
        from arcwise.parallel.dispatch import count_runners
        from arcwise.solving.counting import count

        model, budget = self._model.copy(), Budget(time_limit, memory_limit)
        return count(model, budget, over=_names(model, over), runners=count_runners(executor))

    def samples(
        self,
        n: int,
        seed: int = 1,
        *,
        over: Iterable[Any] | None = None,
        time_limit: float | None = None,
        memory_limit: float | None = None,
    ) -> list[Mapping[Any, Any]]:
        """`n` independent draws, in each of which all that `count` counts are exactly as likely.

        There are none if there is no solution. With `over`, they hold only those variables.
        """
        from arcwise.solving.uniform_sampling import samples

        model, budget = self._model.copy(), Budget(time_limit, memory_limit)
        return [*samples(model, budget, n, seed, _names(model, over))]

    def covering(
        self,
        strength: int = 2,
        seed: int = 1,
        *,
        over: Iterable[Any] | None = None,
        time_limit: float | None = None,
        memory_limit: float | None = None,
    ) -> list[Mapping[Any, Any]]:
        """Few solutions that together hold every combination of `strength` values that any has.

        With `over`, only the values of those variables are combined.
        """
        from arcwise.solving.covering import covering

        model, budget = self._model.copy(), Budget(time_limit, memory_limit)
        return [*covering(model, budget, strength, seed, _names(model, over))]

    def audit(self, *, time_limit: float | None = None) -> Audit:
        """Dead values, fixed variables and redundant rules. The limit is for each question."""
        from arcwise.api.audit import Audit
        from arcwise.configuring.audit import Findings

        return Audit(Findings(self._model.copy(), Budget(time_limit)), partial(Budget, time_limit))

    def sample(
        self,
        seed: int = 1,
        weights: Mapping[Any, Any] | None = None,
        time_limit: float | None = None,
    ) -> Result:
        """A solution that varies with the seed. Not all are equally likely: see `samples`.

        `weights` maps values to numbers, or variables to such mappings. Other values weigh 1.
        """
        from arcwise.solving.sampling import sample

        return sample(self._model.copy(), Budget(time_limit), seed, weights)

    def violations(self, assignment: Mapping[Any, Any]) -> list[Constraint]:
        """The constraints that a value for every variable breaks, judged without the engine."""
        return self._model.copy().violations(assignment)

    def conflict(
        self, *, keep: Iterable[Constraint | str] = (), time_limit: float | None = None
    ) -> Explanation:
        """A minimal set of rules that cannot all hold, and why. It is false if there is none.

        Rules that share a name are blamed as one. Those in `keep`, or named there, are never
        blamed. After the time limit the conflict is a true one, but may not be `minimal`.
        """
        from arcwise.explain.conflict import conflict

        return Explanation(conflict(self._model.copy(), Budget(time_limit), keep))

    def repair(
        self, *, keep: Iterable[Constraint | str] = (), time_limit: float | None = None
    ) -> list[Constraint]:
        """A smallest list of rules, none of `keep`, without which there is a solution."""
        from arcwise.explain.repair import repair

        return repair(self._model.copy(), Budget(time_limit), keep)

    def configurator(
        self,
        level: Level = "minimal-domains",
        *,
        k: int | None = None,
        time_limit: float | None = None,
    ) -> Configurator:
        """Make and take back choices, and see what is left. The limit is for each call."""
        from arcwise.api.configurator import Configurator

        return Configurator(self._model.copy(), level, k, partial(Budget, time_limit))

    def write(self, path: str | PathLike[str]) -> None:
        """Save the network, in the format that the name ends in."""
        from arcwise.formats.files import write_model

        write_model(self._model.copy(), path_name(path))

    def __reduce__(self) -> tuple[Any, ...]:
        return network_of, (self._model,)

    def __deepcopy__(self, memo: object) -> Network:
        return self.__copy__()

    def __copy__(self) -> Network:
        return network_of(self._model.copy())

    def _repr_html_(self) -> str:
        from arcwise.report.notebook import network_html

        return network_html(self._model)

    def __repr__(self) -> str:
        model = self._model
        return f"<Network: {len(model.variables)} variables, {len(model.constraints)} constraints>"


@guard_methods
class Closure:
    """What is still possible at one level of consistency."""

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome

    @property
    def consistent(self) -> bool:
        """False if the network is proved to have no solution. True proves nothing."""
        return self._outcome.consistent

    @property
    def changed(self) -> bool:
        """False if the network already had the property."""
        return self._outcome.changed

    @property
    def finished(self) -> bool:
        """False if the time limit stopped it. What was removed is still sound."""
        return self._outcome.finished

    @property
    def exact(self) -> bool:
        """Whether it finished, and no constraint got weaker filtering than the level asks."""
        return self._outcome.exact

    @property
    def weaker(self) -> tuple[Constraint, ...]:
        """The constraints that may have got less filtering than the level asks."""
        return tuple(self._outcome.weaker)

    @property
    def order(self) -> tuple[str, ...] | None:
        """For `directional-arc` and `adaptive`, the names of the variables in the order used."""
        return self._outcome.order

    @property
    def width(self) -> int | None:
        """For `adaptive`, the induced width along `order`."""
        return self._outcome.width

    @cached_property
    def solution(self) -> Mapping[str | Variable, Any] | None:
        """For `adaptive`, the solution read off along `order`. None if refuted or not finished."""
        found = self._outcome.solution
        if found is None:
            return None
        return ByVariable(found, found.values())

    @property
    def stats(self) -> Stats:
        """What it removed, and what that cost."""
        return self._outcome.stats

    @cached_property
    def domains(self) -> Mapping[str | Variable, Set[Any]]:
        """Each variable's remaining values, in declared order. All are empty if refuted."""
        domains = self._outcome.domains
        return ByVariable(domains, domains.values())

    def pairs(self, x: str | Variable, y: str | Variable) -> Set[tuple[Any, Any]]:
        """The pairs of values that the binary constraints, given and derived, still allow."""
        model = self._outcome.model
        return self._outcome.allowed_pairs(model.variable(x), model.variable(y))

    def why(
        self, x: Any = None, value: Any = None, *, time_limit: float | None = None
    ) -> Explanation:
        """Why a value went: `why(x, 3)`; a pair: `why((x, y), (3, 4))`; or everything: `why()`.

        It is worked out only now. After the time limit it has the rules, without the steps.
        """
        from arcwise.explain.why.closures import why_removed

        if is_array(x):
            x = capped_list(x)
        if is_array(value) and isinstance(x, tuple | list):
            value = capped_list(value)
        return Explanation(why_removed(self._outcome, x, value, Budget(time_limit)))

    @cached_property
    def network(self) -> Network:
        """A new network with exactly the same solutions, and all that was inferred."""
        return network_of(self._outcome.tightened())

    def __bool__(self) -> NoReturn:
        raise ModelError(
            "a closure has no truth value, since it cannot say that there is a solution: "
            "test `closure.consistent`, or call `solve()`"
        )

    def __reduce__(self) -> NoReturn:
        raise ModelError("a closure cannot be pickled, but its `network` and `domains` can")

    def _repr_html_(self) -> str:
        from arcwise.report.notebook import closure_html

        return closure_html(self._outcome)

    def __repr__(self) -> str:
        outcome = self._outcome
        state = f"{outcome.value_count:,} values" if self.consistent else "refuted"
        return f"<Closure {outcome.level}: {state}{'' if self.finished else ', not finished'}>"


def network_of(model: Model) -> Network:
    network = Network()
    network._model = model
    return network


@guarded
def read(path: str | PathLike[str], *, colors: int | None = None) -> Network:
    """Read a TOML, XCSP, FlatZinc, DIMACS or UVL file, compressed or not, as its content says.

    A DIMACS graph becomes the problem of colouring it with `colors` colours.
    """
    from arcwise.formats.files import read_model

    return network_of(read_model(path_name(path), colors=plain_value(colors)))


def _first(found: Generator[Any], limit: int) -> Iterator[Any]:
    with closing(found):  # which cancels any tasks
        yield from islice(found, min(limit, sys.maxsize))


def _names(model: Model, over: Iterable[Any] | None) -> Collection[str] | None:
    """The names of the variables `over`, or None if none are given."""
    from arcwise.solving.listing import shown_names

    return None if over is None else shown_names(model, over)


def _flat(items: Any) -> Any:
    """An array's items in one row. Anything else is left as it is."""
    return getattr(items, "flat", items) if is_array(items) else items


def _warned_once(rules: list[Constraint]) -> list[Constraint]:
    """The rules, after one warning for each misspelt text among them all."""
    seen: set[str] = set()
    for rule in rules:
        if rule.expression.marks & SUSPECT:
            from arcwise.model.typos import warn_of_typos

            warn_of_typos(rule, seen)
    return rules


def _is_several(rule: object) -> bool:
    """Whether it is a list or an array of rules, and not one rule."""
    return is_list(rule) and not isinstance(rule, bytes | Mapping)


def _each_rule(rules: Iterable[Any]) -> Iterator[Any]:
    for rule in items_of(rules):
        if isinstance(rule, Expression) or not _is_several(rule):
            yield rule
        else:
            yield from _each_rule(rule)
