"""What `arcwise solve` knows so far, which is what gets printed if it is stopped."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from arcwise.base.errors import OutOfTimeError
from arcwise.cli.job import Job
from arcwise.formats.dimacs.problems import FewestColours
from arcwise.model.model import Model
from arcwise.parallel.dispatch import count_runners, list_runner, solve
from arcwise.solving.listing import solutions
from arcwise.solving.options import Options
from arcwise.solving.result import Result, Status


class Answer:
    def __init__(self) -> None:
        #: Replaced whole, so that an interruption cannot part a solution from its objective.
        self.result = Result()
        self.count: int | None = None
        self.optimising = False
        #: Whether there is an answer. When optimising, the best so far is one.
        self.finished = False
        self.interrupted = False

    def find_one(
        self, model: Model, job: Job, on_improvement: Callable[[Result], object], **settings: Any
    ) -> None:
        def keep(result: Result) -> None:
            self.result = result
            if result.objective is not None:
                on_improvement(result)

        options = Options(on_solution=keep, executor=job.executor, **settings)
        self.optimising = model.objective is not None or bool(model.wishes)
        try:
            if isinstance(model, FewestColours):
                from arcwise.solving.colouring import solve_colouring

                last = solve_colouring(model, job.budget, options, solve)
            else:
                last = solve(model, job.budget, options)
        except KeyboardInterrupt:
            if not self.result:
                raise
            self.interrupted = True
        except OutOfTimeError:
            pass
        else:
            self.interrupted = last.interrupted
            if last.status is Status.SAT and self.optimising and self.result:
                self.result.bound, self.result.stats = last.bound, last.stats
            else:
                self.result = last
        self.finished = self.result.status is not Status.UNKNOWN

    def find_all(self, model: Model, job: Job) -> Iterator[Mapping[str, Any]]:
        found = 0
        for solution in solutions(
            model, job.budget, self.result.stats, runner=list_runner(job.executor)
        ):
            if not found:
                self.result.status, self.result.solution = Status.SAT, solution
            found += 1
            yield solution
        self._settle(found)

    def find_count(self, model: Model, job: Job) -> None:
        from arcwise.solving.counting import count

        runners = count_runners(job.executor)
        self._settle(count(model, job.budget, self.result.stats, runners=runners))

    def _settle(self, total: int) -> None:
        self.result.status = Status.SAT if total else Status.UNSAT
        self.count, self.finished = total, True
