"""One run of the solver, from the file to the last line of its answer."""

from __future__ import annotations

import gc
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from time import perf_counter
from typing import Any, NamedTuple

from arcwise.base.budget import Budget
from arcwise.base.collector import PausedCollector
from arcwise.base.errors import Stop
from arcwise.base.stopping import print_whole
from arcwise.bridges.minizinc import protocol
from arcwise.bridges.minizinc.annotations import Advice
from arcwise.formats.flatzinc.program import Sum
from arcwise.formats.flatzinc.reader import Instance, unknowns_in
from arcwise.formats.source import open_source
from arcwise.parallel.dispatch import solve
from arcwise.solving.options import Options
from arcwise.solving.result import Move, Result, Status


class Flags(NamedTuple):
    file: str
    all_solutions: bool
    intermediate: bool
    most_solutions: int | None
    free_search: bool
    workers: int
    seed: int
    milliseconds: int | None
    statistics: bool
    verbose: bool = False
    gap: float | None = None
    stall_limit: float | None = None


class Run:
    """`search` may be stopped anywhere; `finish` then prints what is known."""

    def __init__(self, flags: Flags, warn: Callable[[str], object]) -> None:
        self._flags, self._warn = flags, warn
        self._budget = Budget(flags.milliseconds / 1000 if flags.milliseconds else None)
        self._started = perf_counter()
        self._read_seconds = 0.0
        self._result = Result()
        self._found = 0
        #: The best solution so far, if it is not to be printed until the end.
        self._held = ""
        self._is_complete = False
        #: Whether some variable got bounds that the file does not have.
        self._is_guessed = False

    def search(self) -> None:
        flags = self._flags
        with PausedCollector(), open_source(flags.file, self._budget) as source:
            instance = self._instance = Instance(source)
            gc.freeze()  # the model lives as long as the process
        self._read_seconds = perf_counter() - self._started
        self._is_guessed = bool(instance.guessed)
        advice = Advice(instance.program.search)
        for name in () if flags.free_search else dict.fromkeys(advice.skipped):
            self._warn(f"the search annotation {name} is ignored")
        options = Options(
            seed=flags.seed,
            workers=flags.workers,
            hint=advice.hint or None,
            phases=advice.phases,
            phases_bind=not flags.free_search,
            restarts=None if flags.free_search else advice.restarts,
            gap=None if self._is_guessed else flags.gap,
            stall_limit=flags.stall_limit,
            on_move=self._log if flags.verbose else None,
        )
        most = flags.most_solutions or (None if flags.all_solutions else 1)
        if instance.program.objective is None and most != 1:
            exhausted = self._list(options, most)
        else:
            exhausted = self._solve(options)
        if exhausted and not instance.has_all_solutions(self._result.objective):
            x, (lo, hi) = next(iter(instance.guessed.items()))
            self._warn(
                f"{x.name} has no bounds, and only {lo}..{hi} was searched: nothing is proved"
            )
        else:
            self._is_complete = exhausted

    def _log(self, move: Move) -> None:
        shown = move._replace(bound=None, gap=None) if self._is_guessed else move
        print(shown, file=sys.stderr, flush=True)

    def _solve(self, options: Options) -> bool:
        """Find one solution or the best, and say whether the search was exhausted."""
        model = self._instance.model
        self._result = solve(model, self._budget, options._replace(on_solution=self._note))
        return self._result.status in (Status.UNSAT, Status.OPTIMUM)

    def _note(self, result: Result) -> None:
        assert result.solution is not None
        flags, text = self._flags, self._text(result.solution)
        self._result = result
        if flags.all_solutions or flags.intermediate or flags.most_solutions:
            self._send(text)
        else:
            self._held = text
            self._found += 1
        if self._found == flags.most_solutions:
            raise Stop

    def _list(self, options: Options, most: int | None) -> bool:
        for text in self._solution_texts(options):
            self._send(text)
            if self._found == most:
                return False
        return True

    def _solution_texts(self, options: Options) -> Iterator[str]:
        from arcwise.solving.listing import solutions, solutions_by_annotation

        model, outputs = self._instance.model, self._instance.program.outputs
        shown = dict.fromkeys(x.name for output in outputs for x in unknowns_in(output.items))
        arguments = model, self._budget, self._result.stats, shown
        by_plan = options.phases and options.phases_bind
        may_repeat = by_plan and any(x not in shown for each in options.phases for x in each.names)
        # Different integers may add up to the same float.
        may_repeat = may_repeat or any(isinstance(x, Sum) for each in outputs for x in each.items)
        seen: set[str] = set()
        found = solutions_by_annotation(*arguments, options) if by_plan else solutions(*arguments)
        with closing(found):
            for text in map(self._text, found):
                if text not in seen:
                    yield text
                if may_repeat:
                    seen.add(text)

    def _text(self, solution: Mapping[Any, Any]) -> str:
        return protocol.solution_text(self._instance.program.outputs, solution)

    def _send(self, text: str) -> None:
        self._found += 1
        print_whole(text)

    def finish(self) -> None:
        if self._is_complete:
            verdict = protocol.COMPLETE if self._found else protocol.UNSATISFIABLE
        else:
            verdict = "" if self._found or self._held else protocol.UNKNOWN
        print_whole(self._held + verdict + (self._statistics() if self._flags.statistics else ""))

    def _statistics(self) -> str:
        stats = self._result.stats
        preparing = self._read_seconds + stats.build_seconds
        figures = {
            "initTime": f"{preparing:.6f}",
            "solveTime": f"{perf_counter() - self._started - preparing:.6f}",
            "solutions": self._found,
            "nodes": stats.nodes,
            "failures": stats.dead_ends,
            "objective": self._result.objective,
            "objectiveBound": None if self._is_guessed else self._result.bound,
        }
        return protocol.statistics_text(figures)
