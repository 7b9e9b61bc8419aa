"""When search changes its method. Tests set these to make it happen early, so none is `Final`."""

#: The work of search, in units of `Store.spend`, after which the relaxation is built.
RELAXATION_WORK = 4_000_000
#: The work of search after which presolve runs, and then core-guided search begins.
PRESOLVE_WORK = 1_000_000
#: Presolve posts the model again, so it also waits for this many times the work of building.
PRESOLVE_AFTER_BUILDING = 3
#: The work, and the multiple of building's, that LNS waits for: it lowers the model again.
LNS_WORK = 1_000_000
LNS_AFTER_BUILDING = 2
#: The work after which LNS hands its best solution over.
LNS_TURN = 300_000
#: The share of the work that the relaxation, and core-guided search, get even if they are no use.
LEAST_SHARE = 0.05
#: The learned clauses that are kept at first.
LEARNED_CLAUSES = 2000
#: The dead ends before the first restart. Most everyday jobs end sooner, and need no learning.
FIRST_CUTOFF = 200
#: The unit of Luby's series, in dead ends.
LUBY_UNIT = 100
#: The work of one turn in the race between listing and the counter.
COUNTING_TURN = 50_000
#: The seconds that each side of that race has in the caller, before the faster gets the workers.
COUNTING_TRIAL = 0.2
#: The work after which the counter hands what is left to the workers even though its cache pays.
COUNTING_WORK = 100_000_000
#: The counter puts a tree of counts under a clause or a sum of more terms.
LONG_CONSTRAINT = 256
