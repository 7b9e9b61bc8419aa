"""`fzn-arcwise`: the command line of a FlatZinc solver. Click would double its start-up time."""

from __future__ import annotations

import os
import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from contextlib import ExitStack
from typing import NoReturn

from arcwise.base.errors import Error, OutOfTimeError
from arcwise.base.stopping import Stopper, is_closed_pipe
from arcwise.bridges.minizinc.run import Flags, Run


def natural(text: str) -> int:
    if not 0 <= int(text) < 1 << 63:
        raise ValueError(text)
    return int(text)


def _flags(arguments: Sequence[str] | None) -> Flags:
    parser = ArgumentParser("fzn-arcwise", description="Solve a FlatZinc model.")
    add = parser.add_argument
    add("file", help="the model; - is standard input")
    add("-a", dest="all_solutions", action="store_true", help="all solutions, or each better one")
    add("-i", dest="intermediate", action="store_true", help="each better solution")
    add("-n", dest="most_solutions", type=natural, metavar="K", help="stop after K solutions")
    add("-f", dest="free_search", action="store_true", help="do not keep to search annotations")
    add("-p", dest="workers", type=natural, default=1, metavar="N", help="search in N processes")
    add("-r", dest="seed", type=int, default=0, metavar="SEED", help="vary the search")
    add("-t", dest="milliseconds", type=natural, metavar="MS", help="stop after MS milliseconds")
    add("-s", dest="statistics", action="store_true", help="print statistics")
    add("-v", dest="verbose", action="store_true", help="log objective and bound as they move")
    add("--gap", type=float, metavar="FRACTION", help="stop once the bound is this near")
    add("--stall-limit", type=float, metavar="SECONDS", help="stop once the best is this old")
    flags = Flags(**vars(parser.parse_args(arguments)))
    return flags._replace(
        workers=max(flags.workers, 1),
        all_solutions=flags.all_solutions or flags.most_solutions == 0,
    )


def run(arguments: Sequence[str] | None = None) -> int:
    """Run one command line, and return its exit status. A limit or a signal is no error."""
    job, stopper = Run(_flags(arguments), lambda text: _say(f"warning: {text}")), Stopper()
    with ExitStack() as handlers:
        try:
            try:
                stopper.listen(handlers)
                job.search()
            finally:
                stopper.armed = False
        except (OutOfTimeError, KeyboardInterrupt):
            pass
        except MemoryError:
            _say("warning: the memory limit was reached")
        except Error as error:
            _say(str(error))
            return 2
        job.finish()
    return 0


def _say(message: str) -> None:
    from arcwise.report.wording import printable

    print(f"arcwise: {printable(message)}", file=sys.stderr, flush=True)


def main() -> NoReturn:
    try:
        status = run()
    except OSError as error:
        if not is_closed_pipe(error):
            raise
        status = 141  # as a shell reports a process that SIGPIPE ended
    # All is flushed, and freeing a large model piece by piece would only keep the driver waiting.
    os._exit(status)
