"""The syntax of a constraint. It is kept in postfix order, so that nothing has to recurse."""

from __future__ import annotations

from typing import Any, Final, NamedTuple

from arcwise.formats.uvl.tokens import Line

COMPARISONS: Final = {"==": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
AGGREGATES: Final = ("sum", "avg")
FUNCTIONS: Final = (*AGGREGATES, "len", "floor", "ceil")
#: How tightly each binds. All group from the left, `=>` too.
_INFIX: Final = {"<=>": 1, "=>": 2, "|": 3, "&": 4, "+": 7, "-": 7, "*": 8, "/": 8}
_INFIX.update(dict.fromkeys(COMPARISONS, 6))
_BINDING: Final = {**_INFIX, "(": 0, "!": 5, "negative": 9}
_PREFIX: Final = {"(": "(", "!": "!", "-": "negative"}


class Step(NamedTuple):
    """An operand, or an operator on the results before it."""

    #: "number", "text", "name", a function or an operator.
    op: str
    line: int
    #: The references of a name or a function, each split at its dots.
    paths: tuple[tuple[str, ...], ...] = ()
    value: Any = None


class Formula(NamedTuple):
    """A constraint as it is written."""

    steps: list[Step]
    text: str
    line: int


def take_formula(line: Line) -> Formula:
    """A constraint, up to the first token that cannot continue it."""
    start, first = line.place, line.number
    steps: list[Step] = []
    waiting: list[Step] = []
    unclosed = 0

    def release(binding: int) -> None:
        while waiting and _BINDING[waiting[-1].op] >= binding:
            steps.append(waiting.pop())

    while True:
        while line.word in _PREFIX:
            unclosed += line.word == "("
            waiting.append(Step(_PREFIX[line.word], line.number))
            line.take()
        steps.append(_take_operand(line))
        while unclosed and line.skip(")"):
            release(1)
            waiting.pop()
            unclosed -= 1
        if line.word not in _INFIX:
            break
        release(_INFIX[line.word])
        waiting.append(Step(line.word, line.number))
        line.take()
    if unclosed:
        raise line.unexpected("an operator or ')'")
    release(1)
    return Formula(steps, line.text_since(start), first)


def _take_operand(line: Line) -> Step:
    number = line.number
    if line.kind == "number":
        return Step("number", number, value=line.take_number())
    if line.kind == "text":
        return Step("text", number, value=line.take()[1:-1])
    if line.word not in FUNCTIONS or line.second_kind() != "open":
        hint = "; a constraint goes on to the next line only within parentheses"
        if line.kind == "end":
            raise line.unexpected("a feature or a value", hint)
        return Step("name", number, (line.take_path("a feature or a value"),))
    function = line.take()
    line.expect("(")
    paths = [line.take_path("a name")]
    if function in AGGREGATES and line.skip(","):
        paths.append(line.take_path("a name"))
    line.expect(")")
    return Step(function, number, tuple(paths))
