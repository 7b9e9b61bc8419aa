"""The levels that remove pairs of values."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Final

from arcwise.levels.binary.pairs import M, Pairs, PairsIn
from arcwise.levels.binary.temporal import filter_temporal
from arcwise.levels.checks import DualChecks, KernelChecks
from arcwise.levels.registry import ALGORITHMS
from arcwise.levels.run import Run
from arcwise.levels.tuples.fourier_motzkin import WideSums
from arcwise.model.rules import NON_BINARY, Rules

if TYPE_CHECKING:
    from arcwise.levels.observer import Observer

#: The kernel's matrix also has a block for each variable with itself. With this many times the
#: values of the largest domain in all, those blocks are a small part of it.
_FEWEST_DOMAINS: Final = 4


def path(run: Run) -> None:
    """Strong path consistency (PC)."""
    if not filter_temporal(run):
        filter_on_matrix(run, "path")


def conservative_path(run: Run) -> None:
    """Conservative path consistency (CPC), which adds no edge to the constraint graph."""
    from arcwise.consistency.conservative import ConservativePath
    from arcwise.levels.binary.edges import Edges, pairs_on_edges

    if _is_complete(run):
        path(run)
    elif _filter_in_engine(run):
        pairs = pairs_on_edges(run, Edges.FOR_EACH_SCOPE)
        filter_pairs(run, pairs, ConservativePath(pairs.matrix).run)


def conservative_dual(run: Run) -> None:
    """Conservative dual consistency (CDC), which adds no edge to the constraint graph."""
    _by_singleton_checks(run, conservative=True)


def dual(run: Run) -> None:
    """Dual consistency (DC). On a binary network it is the same as `path`."""
    _by_singleton_checks(run, conservative=False)


def _by_singleton_checks(run: Run, conservative: bool) -> None:
    """Remove the pairs that arc consistency rules out once one of the two values is assigned.

    With wider constraints, the checks go through the engine and lost pairs become nogoods.
    """
    from arcwise.consistency.arc_revising import ByWords
    from arcwise.consistency.conservative import ThroughStore
    from arcwise.consistency.dual_classic import SCDC1
    from arcwise.levels.binary.edges import Edges, pairs_on_edges

    wider = [x for scope in run.rules(NON_BINARY, NON_BINARY).scopes() for x in scope]
    if not wider and (not conservative or _is_complete(run)):
        path(run)
    elif _filter_in_engine(run):
        edges = Edges.FOR_EACH_SCOPE if conservative else Edges.EVERYWHERE
        pairs = pairs_on_edges(run, edges, also=wider)
        network = pairs.matrix
        algorithm = (
            ThroughStore(network, run.store, pairs.vars)
            if wider
            else SCDC1(network, ByWords(network))
        )
        filter_pairs(run, pairs, run.closer(DualChecks(algorithm, pairs.vars)))
        if wider:
            run.note_weaker_checks()


def filter_on_matrix(run: Run, level: str) -> None:
    """Enforce a level on the binary rules in the kernel, and `arc` on the rest, to a fixpoint."""
    if _filter_in_engine(run):
        wide = WideSums(run, run.rules(2, 2), in_matrix=True)
        try:
            if not wide.compose():
                return
            if run.observer is not None:
                _filter_in_view(run, run.observer, wide.others)
            else:
                pairs = Pairs(run.lowered, wide.others)
                checks = KernelChecks(pairs.matrix, pairs.vars, level, run.threads)
                filter_pairs(run, pairs, run.closer(checks))
        finally:
            wide.report()


def _filter_in_view(run: Run, observer: Observer, rules: Rules) -> None:
    """The kernel's path consistency, by a textbook algorithm whose steps can be recorded."""
    from arcwise.levels.binary.edges import Edges, pairs_on_edges

    name = "sdc1" if run.outcome.level.endswith("dual") else "pc2"
    observer.standing_in(name)
    pairs = pairs_on_edges(run, Edges.EVERYWHERE, only=rules)
    filter_pairs(run, pairs, lambda: ALGORITHMS[name](pairs.matrix))


def filter_pairs(run: Run, pairs: PairsIn[M], enforce: Callable[[], bool]) -> None:
    """Take turns with the engine until neither removes a value; `enforce` says False to refute."""
    store = run.store
    if run.outcome.counts_pairs:
        run.outcome.inferred = pairs
    try:
        while enforce():
            pairs.narrow_store()
            if not store.propagate() or not pairs.narrow_matrix():
                return
        store.refuted = True
    finally:
        if not store.refuted:
            pairs.narrow_store()
            pairs.narrow_matrix()
        store.revisions += pairs.matrix.revisions
        store.checks += pairs.matrix.checks


def _filter_in_engine(run: Run) -> bool:
    """Reach arc consistency on the rules that a matrix does not take over."""
    unlisted = {name for name, var in run.lowered.encoding.vars.items() if not var.listed}
    if not unlisted:
        rules = run.rules(0, 1)
        rules.extend(run.rules(NON_BINARY, NON_BINARY))
        rules.extend(run.filtered_by_user())
        return run.filter(rules)
    # Arc consistency may bring a wide domain down to a size that the matrix can hold.
    every = run.model.constraints
    return run.filter(
        [
            every[number]
            for number, scope in enumerate(run.budget.polling(every.scopes()))
            if len(scope) != 2 or scope[0].name in unlisted or scope[1].name in unlisted
        ]
    )


def _is_complete(run: Run) -> bool:
    """Whether the binary rules join all their variables, so that the kernel wastes no room."""
    scopes = {frozenset((x.name, y.name)) for x, y in run.budget.polling(run.rules(2, 2).scopes())}
    sizes = [run.model.variables[name].domain.size for name in set().union(*scopes)]
    is_even = sum(sizes) >= _FEWEST_DOMAINS * max(sizes, default=0)
    return is_even and len(scopes) == len(sizes) * (len(sizes) - 1) // 2
