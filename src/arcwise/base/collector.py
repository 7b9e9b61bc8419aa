"""Sparing the garbage collector useless work."""

import gc


class PausedCollector:
    """A growing model or engine holds no garbage, and searching it for some doubles the time."""

    def __init__(self) -> None:
        self._was_enabled = gc.isenabled()

    def __enter__(self) -> None:
        gc.disable()

    def __exit__(self, *_: object) -> None:
        if self._was_enabled:
            gc.enable()
