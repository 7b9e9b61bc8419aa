"""Arrays of signed 64-bit words, and bit tricks in which bit 63 acts alike compiled and not."""

from typing import Final

from librt.vecs import vec
from mypy_extensions import i64

TOP_BIT: Final = -(1 << 63)
MOST_I32: Final = (1 << 31) - 1
#: Each of its 64 shifts starts with different six bits, so a product tells which bit was set.
_DE_BRUIJN: Final = 0x03F79D71B4CB0A89
_POSITIONS: Final = bytes(sorted(range(64), key=lambda i: (_DE_BRUIJN << i >> 58) & 63))


def zeros(length: i64) -> vec[i64]:
    return vec[i64]([0] * length)


def filled(length: i64, value: i64) -> vec[i64]:
    return vec[i64]([value] * length)


def words_for(bits: i64) -> i64:
    return (bits + 63) >> 6


def all_set(bits: i64) -> vec[i64]:
    """Words with their first `bits` bits set."""
    words = filled(words_for(bits), -1)
    if bits > 0:
        words[len(words) - 1] = through_bit((bits - 1) & 63)
    return words


def from_bit(position: i64) -> i64:
    """The bits from `position` up."""
    everything: i64 = -1
    return everything << position


def bit(position: i64) -> i64:
    return from_bit(position) ^ ~through_bit(position)


def through_bit(position: i64) -> i64:
    """The bits up to and including `position`."""
    return i64(-1) if position == 63 else ~from_bit(position + 1)


def join_words(low: i64, high: i64, shift: i64) -> i64:
    """The 64 bits that start at bit `shift`, from 1 to 63, of two words in a row."""
    top = ((high & through_bit(shift - 1)) ^ bit(shift - 1)) - bit(shift - 1)  # with its sign
    return ((low >> shift) & through_bit(63 - shift)) | (top << (64 - shift))


def without_lowest(word: i64) -> i64:
    return i64(0) if word == TOP_BIT else word & (word - 1)


def count_bits(word: i64) -> i64:
    word = (word & 0x5555555555555555) + ((word >> 1) & 0x5555555555555555)
    word = (word & 0x3333333333333333) + ((word >> 2) & 0x3333333333333333)
    word = (word + (word >> 4)) & 0x0F0F0F0F0F0F0F0F
    return ((word * 0x0101010101010101) >> 56) & 0x7F


def lowest_bit(word: i64) -> i64:
    """The position of the lowest set bit of a word that is not zero."""
    return _POSITIONS[((word & -word) * _DE_BRUIJN >> 58) & 63]


def highest_bit(word: i64) -> i64:
    """The position of the highest set bit of a word that is not zero."""
    word |= word >> 1
    word |= word >> 2
    word |= word >> 4
    word |= word >> 8
    word |= word >> 16
    word |= word >> 32
    return count_bits(word) - 1


def first_at_least(values: vec[i64], value: i64) -> i64:
    """Among ascending values, the place of the first that is `value` or more; else their number."""
    low: i64 = 0
    high = len(values)
    while low < high:
        middle = (low + high) >> 1
        if values[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low
