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
#: Bytes in one input file, after decompression.
MAX_FILE_BYTES: Final = 1 << 30
#: Assignments that a writer tries in order to turn one rule into a table.
MAX_TABULATED_ON_WRITING: Final = 5_000_000
