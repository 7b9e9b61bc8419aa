"""Reading UVL."""

from __future__ import annotations

from arcwise.formats.source import Source
from arcwise.formats.uvl.constraints import Translator
from arcwise.formats.uvl.imports import compose
from arcwise.formats.uvl.integers import Integers
from arcwise.formats.uvl.outline import Outline
from arcwise.formats.uvl.tree import Tree
from arcwise.model.model import Model


def read(source: Source) -> Model:
    """A network with one solution for each product of the feature model."""
    root, rules = compose(source)
    outline = Outline(root, source)
    integers = Integers(outline, rules, source)
    tree = Tree(outline, integers.domains, source)
    tree.model.tree_rules = frozenset(tree.model.constraints)
    translator = Translator(outline, tree, source)
    for number, rule in enumerate(source.budget.polling(rules)):
        translator.add(rule, integers.bounding.get(number, {}))
    return tree.model
