"""An exception on its way from a worker to the caller."""

from __future__ import annotations

from contextlib import suppress
from io import BytesIO
from pickle import loads
from traceback import format_exception

from arcwise.base.errors import Error, LimitError


class Failure:
    """One of our errors arrives as itself, with its cause. Any other is the cause of an `Error`."""

    def __init__(self, error: BaseException) -> None:
        self._summary = f"a worker failed: {type(error).__name__}: {error}"
        self._traceback = "".join(format_exception(error))
        self._error, self._cause = _pickled(error), _pickled(error.__cause__)

    def error(self) -> Error:
        error, cause = _unpickled(self._error), _unpickled(self._cause)
        if isinstance(error, MemoryError):
            error, cause = LimitError("a worker ran out of memory"), error
        elif not isinstance(error, Error):
            error, cause = Error(self._summary), error
        error.__cause__ = cause
        error.add_note(f"In a worker:\n{self._traceback}")
        return error


def _pickled(error: BaseException | None) -> bytes:
    from pkgutil import resolve_name

    import cloudpickle

    class ClassesByName(cloudpickle.Pickler):  # type: ignore[misc]
        """A class that went back by value would overwrite the methods of the caller's own."""

        def reducer_override(self, part: object) -> object:
            if isinstance(part, type) and part.__module__ != "builtins":
                name = f"{part.__module__}:{part.__qualname__}"
                if "<locals>" not in name:
                    return resolve_name, (name,)
            return super().reducer_override(part)

    with suppress(Exception):
        ClassesByName(data := BytesIO()).dump(error)
        return data.getvalue()
    return b""


def _unpickled(data: bytes) -> BaseException | None:
    with suppress(Exception):
        error: BaseException | None = loads(data)
        return error
    return None
