"""The zebra puzzle: five houses in a row, and who owns the zebra?"""

import arcwise as aw

TRAITS = {
    "nation": ["Englishman", "Spaniard", "Ukrainian", "Norwegian", "Japanese"],
    "colour": ["red", "green", "ivory", "yellow", "blue"],
    "drink": ["coffee", "tea", "milk", "juice", "water"],
    "brand": ["OldGold", "Kools", "Chesterfield", "LuckyStrike", "Parliament"],
    "pet": ["dog", "snails", "fox", "horse", "zebra"],
}
CLUES = [
    "Englishman == red",
    "Spaniard == dog",
    "coffee == green",
    "Ukrainian == tea",
    "green == ivory + 1",
    "OldGold == snails",
    "Kools == yellow",
    "milk == 3",
    "Norwegian == 1",
    "abs(Chesterfield - fox) == 1",
    "abs(Kools - horse) == 1",
    "LuckyStrike == juice",
    "Japanese == Parliament",
    "abs(Norwegian - blue) == 1",
]

# Each variable is the number of the house that has the thing.
net = aw.Network()
for things in TRAITS.values():
    net.add(aw.all_different([net.var(thing, range(1, 6)) for thing in things]))
net.add(CLUES)

for level in ("node", "arc", "singleton"):
    domains = net.enforce(level).domains
    print(f"{level} consistency leaves {sum(map(len, domains.values()))} values")

(house,) = net.solutions()
resident = {house[nation]: nation for nation in TRAITS["nation"]}
print(f"The {resident[house['water']]} drinks water.")
print(f"The {resident[house['zebra']]} owns the zebra.")
