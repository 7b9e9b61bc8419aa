"""`arcwise solve --competition`: the protocol of the XCSP3 and SAT competitions."""

from __future__ import annotations

import signal
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from typing import Any

from arcwise.base.errors import LimitError, UnsupportedError
from arcwise.base.stopping import Stopper, print_whole
from arcwise.cli.answer import Answer
from arcwise.cli.job import Job
from arcwise.cli.output import ExitStatus
from arcwise.formats.dimacs.problems import Formula
from arcwise.model.model import Model
from arcwise.report import competition
from arcwise.report.wording import printable
from arcwise.solving.result import Result


def compete(job: Job, read: Callable[[], Model], **settings: Any) -> int:
    """Print exactly one `s` line, unless the input is malformed, and return the exit status."""
    answer, stopper = Answer(), Stopper()
    model: Model | None = None
    announced: list[int] = []

    def announce(result: Result) -> None:
        if result.objective is not None and [result.objective] != announced[-1:]:
            job.bar.clear()
            _send([competition.objective_line(result.objective)])
            announced.append(result.objective)

    with ExitStack() as handlers:
        try:
            try:
                stopper.listen(handlers)
                with job:
                    model = read()
                    answer.find_one(model, job, announce, **settings)
            finally:
                stopper.armed = False
        except UnsupportedError:
            _send([competition.UNSUPPORTED])
            raise
        except (LimitError, MemoryError) as error:
            _send([printable(f"c {str(error) or 'the memory limit was reached'}")])
        except KeyboardInterrupt:
            pass
        result = answer.result
        announce(result)  # a signal may have come between a solution and its line
        _send([competition.status_line(result.status), *_value_lines(model, result)])
    if stopper.received == signal.SIGINT:
        return ExitStatus.INTERRUPTED
    return competition.SAT_EXIT_CODES.get(result.status, 0) if isinstance(model, Formula) else 0


def _value_lines(model: Model | None, result: Result) -> Iterable[str]:
    if model is None or result.solution is None:
        return []
    if isinstance(model, Formula):
        return competition.literal_lines(result.solution)
    from arcwise.formats.xcsp.solution_writer import spell_solution

    listed, words = spell_solution(model, result.solution)
    return competition.instantiation_lines(listed, words, result.status, result.objective)


def _send(lines: Iterable[str]) -> None:
    print_whole("".join(f"{line}\n" for line in lines))
