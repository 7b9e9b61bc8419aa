"""The speakers' timetable (Dechter, Constraint Processing, 3.5.2): one rule sees more than many."""

from itertools import combinations

import arcwise as aw

FREE_HOURS = {
    "Alfred": [3, 4, 5, 6],
    "Bob": [3, 4],
    "Cindy": [2, 3, 4, 5],
    "Debby": [2, 3, 4],
    "Eldridge": [3, 4],
    "Fred": [1, 2, 3, 4, 5, 6],
}

net = aw.Network()
talks = [net.var(speaker, hours) for speaker, hours in FREE_HOURS.items()]

net.add(one != other for one, other in combinations(talks, 2))
print(f"Taken two at a time, the talks lose {net.enforce('arc').stats.removed_values} hours.")

# Bob and Eldridge need hours 3 and 4 between them, which no single `!=` can know.
net.add(aw.all_different(talks))
closure = net.enforce("arc")
print(f"Taken all at once, they lose {closure.stats.removed_values}:")
for speaker, hours in closure.domains.items():
    print(f"{speaker}: {' or '.join(map(str, hours))}")
