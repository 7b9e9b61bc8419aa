"""A small stack machine that judges an integer expression without calling the model."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base.bits import zeros
from arcwise.propagators.checks import Check

# An instruction is two numbers: one of these, and an argument that most of them ignore.
LOAD: Final = 0  # push the value of the variable numbered by the argument
PUSH: Final = 1  # push the argument
JUMP: Final = 2  # go to the address in the argument
JUMP_UNLESS: Final = 3  # pop, and jump if that was false
AND: Final = 4  # jump if the top is false, else pop
OR: Final = 5  # jump if the top is true, else pop
NOT: Final = 6
NEGATE: Final = 7
ABS: Final = 8
WITHIN: Final = 9  # is the top in one of the sorted intervals that follow; the argument counts them
ADD: Final = 10
MULTIPLY: Final = 11
EQ: Final = 12
NE: Final = 13
LT: Final = 14
LE: Final = 15
GT: Final = 16
GE: Final = 17
MIN: Final = 18
MAX: Final = 19
POWER: Final = 20
FLOOR_DIVIDE: Final = 21
MODULO: Final = 22
DIVIDE: Final = 23  # towards zero
REMAINDER: Final = 24


@final
class Program(Check):
    """An integer expression as bytecode. Its author has made sure that no result leaves 64 bits."""

    def __init__(self, code: list[int]) -> None:
        super().__init__(1 + len(code) // 32)
        self._code = vec[i64]([i64(number) for number in code])
        #: The value of the expression after `evaluate` has found that it has one.
        self.result: i64 = 0
        self._stack = zeros(len(code) // 2 + 1)

    def holds(self, values: vec[i64]) -> bool:
        return self.evaluate(values) and self.result != 0

    def evaluate(self, values: vec[i64]) -> bool:
        """False if it reaches a zero divisor."""
        code, stack = self._code, self._stack
        top: i64 = 0
        depth: i64 = 0
        at: i64 = 0
        while at < len(code):
            op, argument = code[at], code[at + 1]
            at += 2
            if op >= ADD:
                if op >= FLOOR_DIVIDE and top == 0:
                    return False
                depth -= 1
                top = apply(op, stack[depth], top)
            elif op <= PUSH:
                stack[depth] = top
                depth += 1
                top = values[argument] if op == LOAD else argument
            elif op == NOT:
                top = 1 - top
            elif op == NEGATE or op == ABS:
                top = -top if op == NEGATE or top < 0 else top
            elif op == WITHIN:
                top = self._within(top, at, argument)
                at += 2 * argument
            elif op == JUMP or (op == AND and top == 0) or (op == OR and top != 0):
                at = argument
            else:
                if op == JUMP_UNLESS and top == 0:
                    at = argument
                depth -= 1
                top = stack[depth]
        self.result = top
        return True

    def _within(self, value: i64, start: i64, count: i64) -> i64:
        low: i64 = 0
        while low < count:
            middle = (low + count) >> 1
            if value < self._code[start + 2 * middle]:
                count = middle
            elif value > self._code[start + 2 * middle + 1]:
                low = middle + 1
            else:
                return 1
        return 0


def apply(op: i64, left: i64, right: i64) -> i64:
    """A binary instruction's result. A divisor is not 0, and an exponent not negative."""
    if op == ADD:
        return left + right
    if op == MULTIPLY:
        return left * right
    if op <= GE:
        return 1 if _compare(op, left, right) else 0
    if op == MIN:
        return min(left, right)
    if op == MAX:
        return max(left, right)
    if op == POWER:
        return power(left, right)
    quotient = left // right
    if op >= DIVIDE and quotient < 0 and quotient * right != left:
        quotient += 1
    return quotient if op == FLOOR_DIVIDE or op == DIVIDE else left - quotient * right


def _compare(op: i64, left: i64, right: i64) -> bool:
    if op == EQ:
        return left == right
    if op == NE:
        return left != right
    if op == LT:
        return left < right
    if op == LE:
        return left <= right
    return left > right if op == GT else left >= right


def power(base: i64, exponent: i64) -> i64:
    result: i64 = 1
    while exponent > 0:
        if exponent & 1:
            result *= base
        exponent >>= 1
        if exponent:
            base *= base
    return result
