"""One library on one realistic file: `realistic_job.py LIBRARY JOB FILE LIMIT` prints its report.

JOB is `solve`, or a level with `-inexact` after it if supports are not to be searched for.
LIBRARY is `cp-sat`, `arcwise`, or `arcwise-N` for N workers and wall-clock time.
"""

from __future__ import annotations

import json
import lzma
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter, process_time


def with_arcwise(job: str, file: Path, limit: float, workers: int) -> dict[str, object]:
    """The clock starts before the file is read."""
    import arcwise as aw

    clock = perf_counter if workers else process_time
    started = clock()
    try:
        net = aw.read(file)
    except aw.Error:
        return {"status": "unread"}
    left = max(0.01, limit - (clock() - started))
    if job == "solve":
        result = net.solve(time_limit=left, workers=workers or 1)
        seconds = clock() - started
        status = "WRONG" if result and net.violations(result.solution) else result.status.name
        return {
            "status": status,
            "objective": result.objective,
            "bound": result.bound,
            "seconds": seconds,
        }
    level = job.removesuffix("-inexact")
    options = {} if level == job else {"exact": False}
    closure = net.enforce(level, workers=1, time_limit=limit, **options)
    seconds = clock() - started
    return {
        "status": "exact" if closure.exact else "weaker" if closure.finished else "unfinished",
        "values": sum(map(len, closure.domains.values())),
        "seconds": seconds,
    }


def with_cp_sat(file: Path, limit: float) -> dict[str, object]:
    """The clock starts once CPMpy has translated the file."""
    from cpmpy.solvers.ortools import CPM_ortools
    from cpmpy.tools.xcsp3 import load_xcsp3
    from ortools.sat.python.cp_model import CpSolver

    with TemporaryDirectory() as scratch:
        plain = Path(scratch, file.stem)
        plain.write_bytes(lzma.decompress(file.read_bytes()))
        sys.argv[1:] = ["-nocompile"]  # or importing pycsp3 compiles this script
        try:
            model = CPM_ortools(load_xcsp3(str(plain))).ort_model
        except (Exception, SystemExit):
            return {"status": "unread"}
    solver, started = CpSolver(), process_time()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, limit
    status, has_goal = solver.status_name(solver.solve(model)), model.has_objective()
    names = {"OPTIMAL": "OPTIMUM" if has_goal else "SAT", "FEASIBLE": "SAT", "INFEASIBLE": "UNSAT"}
    has_value = has_goal and status in ("OPTIMAL", "FEASIBLE")
    return {
        "status": names.get(status, "UNKNOWN"),
        "objective": round(solver.objective_value) if has_value else None,
        "seconds": process_time() - started,
    }


if __name__ == "__main__":
    library, job, file, limit = sys.argv[1], sys.argv[2], Path(sys.argv[3]), float(sys.argv[4])
    if library == "cp-sat":
        report = with_cp_sat(file, limit)
    else:
        report = with_arcwise(job, file, limit, int(library.partition("-")[2] or 0))
    print(f"\nreport {json.dumps(report)}", flush=True)
