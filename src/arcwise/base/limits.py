"""The sizes past which arcwise refuses a model."""

from typing import Final

#: Engine integers stay strictly inside +-MAX_INTEGER, so a sum of three never leaves 64 bits.
MAX_INTEGER: Final = 1 << 61
#: Levels of nesting in one expression. A run of one operator, such as a long sum, is one level.
MAX_DEPTH: Final = 200
#: Terms in one expression, a shared part counted each time that it is used.
MAX_TERMS: Final = 20_000_000
#: Values that one domain may list. Ranges are not listed.
MAX_LISTED_VALUES: Final = 10_000_000
#: Variables in one network.
MAX_VARIABLES: Final = 10_000_000
#: Bits in the result of an exact power.
MAX_POWER_BITS: Final = 1 << 16
