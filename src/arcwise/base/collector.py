"""Pausing Python's garbage collector while a model or an engine is built."""

import gc


class PausedCollector:
    """Turns Python's garbage collector off for a `with` block.

    A growing model or engine holds no garbage, and searching it for some doubles the time.
    All threads share the collector. Only a pause that will turn it on again turns it off, so it
    ends up on however pauses overlap.
    """

    def __init__(self) -> None:
        self._was_enabled = gc.isenabled()

    def __enter__(self) -> None:
        try:
            if self._was_enabled:
                gc.disable()
        except KeyboardInterrupt:  # `with` would not call `__exit__`
            self.__exit__()
            raise

    def __exit__(self, *_: object) -> None:
        if self._was_enabled:
            gc.enable()
