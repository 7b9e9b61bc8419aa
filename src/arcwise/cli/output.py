"""All that a command hands back: lines, JSON, messages and the exit status."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable, Mapping
from enum import IntEnum
from typing import Any, TextIO

from arcwise.report.wording import printable


class ExitStatus(IntEnum):
    ANSWER = 0
    VIOLATION = 1
    BAD_INPUT = 2
    LIMIT = 3
    # As a shell reports a process that SIGINT or SIGPIPE ended.
    INTERRUPTED = 130
    CLOSED_PIPE = 141


def print_lines(lines: Iterable[str]) -> None:
    for line in lines:
        _print_line(line, sys.stdout)


def print_error(message: str) -> None:
    _print_line(f"arcwise: {message}", sys.stderr)


def print_json(answer: Mapping[str, Any]) -> None:
    # The limit on digits guards against slow parsing of input, so it is lifted only here.
    most_digits = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        print(json.dumps(answer, allow_nan=False, default=float))
    finally:
        sys.set_int_max_str_digits(most_digits)


def _print_line(line: str, stream: TextIO) -> None:
    """Names and values come from files, so they must neither steer nor choke the terminal."""
    encoding = stream.encoding or "utf-8"
    print(printable(line).encode(encoding, "backslashreplace").decode(encoding), file=stream)
