"""CPMpy's solver interface over a `Network`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from time import perf_counter
from typing import Any

from cpmpy import SolverLookup
from cpmpy.expressions.globalfunctions import FloatSum
from cpmpy.expressions.utils import flatlist, is_any_list, is_boolexpr
from cpmpy.expressions.variables import NegBoolView, _NumVarImpl
from cpmpy.solvers.solver_interface import ExitStatus, SolverInterface, SolverStatus
from cpmpy.transformations.decompose_global import decompose_in_tree, decompose_objective
from cpmpy.transformations.get_variables import get_variables
from cpmpy.transformations.normalize import toplevel_list
from cpmpy.transformations.safening import no_partial_functions, safen_objective

import arcwise as aw
from arcwise.base.arguments import amount, plain_value, shown
from arcwise.base.errors import OutOfTimeError
from arcwise.bridges.cpmpy.natives import GLOBALS
from arcwise.bridges.cpmpy.translation import Translator, is_native
from arcwise.model.objective import Objective

_NAME = "arcwise"
_NATIVE = frozenset(GLOBALS)
_PARTIAL = frozenset({"div", "mod", "element", "nd_element"})
_EXITS = {
    aw.Status.SAT: ExitStatus.FEASIBLE,
    aw.Status.OPTIMUM: ExitStatus.OPTIMAL,
    aw.Status.UNSAT: ExitStatus.UNSATISFIABLE,
    aw.Status.UNKNOWN: ExitStatus.UNKNOWN,
}


class CPM_arcwise(SolverInterface):  # type: ignore[misc]
    """arcwise as a CPMpy solver. Its `native_model` is the `Network` that it builds."""

    supported_global_constraints = _NATIVE
    supported_reified_global_constraints = _NATIVE

    def __init__(self, cpm_model: Any = None, subsolver: str | None = None) -> None:
        if subsolver is not None:
            raise ValueError(f"arcwise has no subsolvers, so none named {subsolver!r}")
        self._network = aw.Network()
        self._translator = Translator(self._network, lambda direct: direct.callSolver(self, aw))
        self._goal: aw.Expression | None = None
        #: These hold only as long as the objective does, so they are kept out of the network.
        self._goal_needs: list[aw.Expression] = []
        self._hint: dict[str, int] = {}
        #: The variables that the current call gives values to: the user's and the assumed ones.
        self._shown: set[str] = set()
        self._core: list[Any] | None = None
        super().__init__(name=_NAME, cpm_model=cpm_model)

    @staticmethod
    def supported() -> bool:
        return True

    @classmethod
    def version(cls) -> str:
        return aw.__version__

    @property
    def native_model(self) -> aw.Network:
        return self._network

    def solver_var(self, cpm_var: Any) -> Any:
        """The network's variable for one of CPMpy's. A constant stays a Python number."""
        term = self._translator.term(cpm_var, [])
        return getattr(term, "value", term)

    def transform(self, cpm_expr: Any) -> list[Any]:
        """The constraints as a flat list. Only globals that arcwise lacks are taken apart."""
        found = []
        for rule in toplevel_list(cpm_expr):
            if is_native(rule):
                found.append(rule)
            else:  # A decomposition defines its helpers outright, so their terms have to be total.
                total = no_partial_functions([rule], safen_toplevel=_PARTIAL)
                found += decompose_in_tree(total, _NATIVE, _NATIVE)
        return found

    def add(self, cpm_expr: Any) -> CPM_arcwise:
        """Add a constraint or nested lists of them. If any is refused, none is added."""
        rules = self._translated(cpm_expr)
        self._show(cpm_expr)
        self._network.add(rules)
        return self

    def objective(self, expr: Any, minimize: bool) -> None:
        """Set the objective, in place of any earlier one. A solution has to give it a value."""
        if is_any_list(expr):
            raise ValueError(f"an objective is one expression, not the list {expr}")
        whole, needs = expr, []
        if not is_native(expr):
            total, guards = safen_objective(expr)
            whole, definitions = decompose_objective(total, _NATIVE, _NATIVE)
            needs = self._translated([guards, definitions])
        goal = self._translator.term(whole, needs)
        (self._network.minimize if minimize else self._network.maximize)(goal)
        self._show(expr.vars if isinstance(expr, FloatSum) else expr)
        self._goal, self._goal_needs = goal, needs

    def has_objective(self) -> bool:
        return self._goal is not None

    def solution_hint(self, cpm_vars: Any, vals: Any) -> None:
        """Values to try first, in place of earlier hints. They need not be part of a solution."""
        variables, values = flatlist([cpm_vars]), flatlist([vals])
        if len(variables) != len(values):
            raise ValueError(f"the hint has {len(variables)} variables but {len(values)} values")
        hint = {}
        for x, value in zip(variables, values, strict=True):
            if not isinstance(x, _NumVarImpl):
                raise TypeError(f"a hint is for variables, and {x!r} is not one")
            if value is not None:
                if isinstance(x, NegBoolView):
                    x, value = x._bv, not value
                hint[self.solver_var(x).name] = int(value)
        self._hint = hint

    def solve(
        self,
        time_limit: float | None = None,
        assumptions: Iterable[Any] | None = None,
        display: Any = None,
        **options: Any,
    ) -> bool:
        """Look for a solution, or the best, and say whether the variables now hold one.

        `assumptions` hold for this call only; see `get_core`. `display` is shown or called for
        each better solution, and may raise `arcwise.Stop`. Other options, such as `workers`, `gap`
        and `log`, go to `Network.solve`.
        """
        assumed = self._assumed(assumptions)
        started, deadline = self._begin(time_limit, assumed)

        def show(result: aw.Result) -> None:
            self._take(result.solution, result.objective)
            self.print_display(display)

        if display is not None:
            options["on_solution"] = show
        options.setdefault("hint", self._hint or None)
        result = self._network_with([]).solve(
            time_limit=_seconds_until(deadline),
            assume=[term for term, _ in assumed] or None,
            **options,
        )
        if result.status is aw.Status.UNSAT:
            blamed = set(map(id, result.core or ()))
            self._core = [given for term, given in assumed if id(term) in blamed]
        self._take(result.solution, result.objective)
        self._end(_EXITS[result.status], started)
        return bool(result)

    def get_core(self) -> list[Any]:
        """Assumptions of the last `solve` that cannot all hold. It need not be minimal."""
        if self._core is None:
            raise ValueError("there is a core only after `solve` has proved there is no solution")
        return list(self._core)

    def solveAll(
        self,
        display: Any = None,
        time_limit: float | None = None,
        solution_limit: int | None = None,
        call_from_model: bool = False,
        assumptions: Iterable[Any] | None = None,
        **options: Any,
    ) -> int:
        """Go through the solutions, or the optimal ones, and return how many there were.

        The status is `OPTIMAL` if that was all of them. The solver can be used again afterwards.
        Other options are those of `solve`, and steer the search for the first solution. After
        `gap` or `stall_limit`, the solutions are those as good as that one.
        """
        _require_positive(solution_limit, "solution_limit must be 1 or more")
        assumed = self._assumed(assumptions)
        started, deadline = self._begin(time_limit, assumed)
        network = self._network_with([term for term, _ in assumed])
        count, last, best, is_complete = 0, None, None, False
        for solution, objective in self._solutions(network, deadline, options):
            if solution is None:
                is_complete = True
                break
            count, last, best = count + 1, solution, objective
            if display is not None:
                self._take(last, best)
                try:
                    self.print_display(display)
                except aw.Stop:
                    break
            is_enough = solution_limit is not None and count >= solution_limit
            if is_enough or _seconds_until(deadline) == 0:
                break
        self._take(last, best)
        if is_complete:
            self._end(ExitStatus.OPTIMAL if count else ExitStatus.UNSATISFIABLE, started)
        else:
            self._end(ExitStatus.FEASIBLE if count else ExitStatus.UNKNOWN, started)
        return count

    def _solutions(
        self, network: aw.Network, deadline: float | None, options: dict[str, Any]
    ) -> Iterator[tuple[Mapping[Any, Any] | None, float | None]]:
        """Each solution with its objective; and then None, unless time ran out."""
        best, first, is_proved = None, None, True
        names = [x.name for x in network.variables if x.name in self._shown]
        if self._goal is not None or options:
            steering = {"hint": self._hint or None, **options}
            result = network.solve(time_limit=_seconds_until(deadline), assume=None, **steering)
            if result.status is aw.Status.UNSAT:
                yield None, None
            is_proved = self._goal is None or result.status is aw.Status.OPTIMUM
            settles = options.get("gap") is not None or options.get("stall_limit") is not None
            if result.solution is None or not (is_proved or settles):
                return
            if self._goal is not None:
                best, network = result.objective, copy(network)
                network.add(Objective(self._goal, maximize=False).held_at(result.solution))
            if options:
                first = {name: result.solution[name] for name in names}
                yield first, best
        left, executor = _seconds_until(deadline), options.get("executor")
        try:
            for solution in network.solutions(over=names, time_limit=left, executor=executor):
                if solution != first:
                    yield solution, best
        except OutOfTimeError:
            return
        if is_proved:
            yield None, None

    def _translated(self, rules: Any) -> list[aw.Expression]:
        return [self._translator.term(rule, []) for rule in self.transform(rules)]

    def _show(self, expr: Any) -> None:
        """Make its variables the user's, even those that a decomposition has dropped."""
        for x in get_variables(expr):
            self._translator.variable(x)
            self.user_vars.add(x)

    def _assumed(self, assumptions: Iterable[Any] | None) -> list[tuple[aw.Expression, Any]]:
        given = [] if assumptions is None else flatlist([list(assumptions)])
        for each in given:
            if not is_boolexpr(each) or not is_native(each):
                raise TypeError(f"an assumption is a Boolean variable or its negation, not {each}")
        return [(self._translator.term(each, []), each) for each in given]

    def _network_with(self, rules: list[aw.Expression]) -> aw.Network:
        """The network to search: ours, with the rules and what the objective needs."""
        if not rules and not self._goal_needs:
            return self._network
        network = copy(self._network)
        network.add([*self._goal_needs, *rules])
        return network

    def _begin(
        self, time_limit: float | None, assumed: list[tuple[aw.Expression, Any]]
    ) -> tuple[float, float | None]:
        """Prepare a search, and return when it starts and when it has to stop."""
        _require_positive(time_limit, "time_limit must be more than 0 seconds")
        self._core = None
        for x in self.user_vars:  # tools add to the set themselves
            self._translator.variable(x)
        extra = get_variables([given for _, given in assumed])
        self._shown = {x.name for x in (*self.user_vars, *extra)}
        started = perf_counter()
        if time_limit is None:
            return started, None
        return started, started + amount(time_limit, "time_limit", "seconds")

    def _take(self, solution: Mapping[Any, Any] | None, objective: float | None) -> None:
        # As with CPMpy's own solvers, a fraction is read from the objective's `value()`.
        self.objective_value_ = None if objective is None or objective % 1 else int(objective)
        for name in self._shown:
            for x in self._translator.namesakes[name].values():
                x._value = None if solution is None else solution[name]

    def _end(self, exit_status: Any, started: float) -> None:
        self.cpm_status = SolverStatus(self.name)
        self.cpm_status.exitstatus = exit_status
        self.cpm_status.solve_time = self.cpm_status.runtime = perf_counter() - started


def _require_positive(limit: object, rule: str) -> None:
    """CPMpy's solvers refuse a bad limit with `ValueError`."""
    limit = plain_value(limit)
    if limit is not None and not (isinstance(limit, int | float) and limit > 0):
        raise ValueError(f"{rule}, not {shown(limit)}")


def _seconds_until(deadline: float | None) -> float | None:
    return None if deadline is None else max(0.0, deadline - perf_counter())


def register() -> None:
    """Make `solver="arcwise"` work throughout CPMpy. The default solver stays what it was."""
    others = SolverLookup.base_solvers  # CPMpy has no hook for plug-ins, only this fixed list
    if _NAME not in dict(others()):
        SolverLookup.base_solvers = staticmethod(lambda: [*others(), (_NAME, CPM_arcwise)])
