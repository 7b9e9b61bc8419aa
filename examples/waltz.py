r"""Waltz labelling: which lines of a drawing are convex edges, concave edges or outlines?

         B
       /   \
      A     C
      | \ / |
      |  G  |
      F  |  D
       \ | /
         E

A line is "+" (convex), "-" (concave), or an outline with the solid on the right of its arrow.
Where three faces meet at every corner, only the 18 junctions of Huffman and Clowes can occur.
"""

import arcwise as aw

# A junction's lines are listed clockwise, starting after the widest gap between them.
# ">" points away from the junction, and "<" towards it.
CATALOGUE = {
    "L": ["><", "<>", "+>", "<+", "-<", ">-"],
    "arrow": [">+<", "-+-", "+-+"],
    "fork": ["+++", "---", "<>-", "-<>", ">-<"],
    "T": ["<+>", "<->", "<>>", "<<>"],
}
CUBE = {
    "A": ("arrow", "BGF"),
    "B": ("L", "CA"),
    "C": ("arrow", "DGB"),
    "D": ("L", "EC"),
    "E": ("arrow", "FGD"),
    "F": ("L", "AE"),
    "G": ("fork", "ACE"),
}
FROM_THE_OTHER_END = {"+": "+", "-": "-", ">": "<", "<": ">"}

# The variable "AB" is the label of the line from A to B, as seen from A.
net = aw.Network()
for junction, (_, ends) in CUBE.items():
    for end in ends:
        if junction < end:
            net.var(junction + end, FROM_THE_OTHER_END.keys())
for junction, (shape, ends) in CUBE.items():
    lines = [min(junction, end) + max(junction, end) for end in ends]
    rows = [
        [
            label if junction < end else FROM_THE_OTHER_END[label]
            for label, end in zip(labels, ends, strict=True)
        ]
        for labels in CATALOGUE[shape]
    ]
    net.add(aw.table(lines, rows), name=f"{shape} at {junction}")


def show(title):
    domains = net.enforce("arc").domains
    print(f"{title}: {net.count()} in all")
    print("  ".join(f"{line} {''.join(labels)}" for line, labels in domains.items()))


show("Readings of a cube that floats, or rests on a floor or a wall")
net.add(["AB == '>'", "CD == '>'", "EF == '>'"])
show("Readings of a floating cube")
