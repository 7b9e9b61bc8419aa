"""Colouring the map of Australia, and which level sees that two colours are too few."""

import arcwise as aw

BORDERS = {
    "WA": ["NT", "SA"],
    "NT": ["SA", "QLD"],
    "SA": ["QLD", "NSW", "VIC"],
    "QLD": ["NSW"],
    "NSW": ["VIC"],
    "VIC": [],
    "TAS": [],
}


def australia(colours):
    net = aw.Network()
    region = {name: net.var(name, colours) for name in BORDERS}
    net.add(region[one] != region[other] for one in BORDERS for other in BORDERS[one])
    return net


two = australia(["red", "green"])
for level in ("arc", "path"):
    verdict = "sees no problem" if two.enforce(level).consistent else "proves it impossible"
    print(f"Two colours: {level} consistency {verdict}.")

three = australia(["red", "green", "blue"])
print(f"Three colours: {three.count()} colourings.")

# After two choices, propagation alone colours the mainland.
three.add(["WA == 'red'", "NT == 'green'"])
for name, colours in three.enforce("arc").domains.items():
    print(f"{name}: {' or '.join(colours)}")
