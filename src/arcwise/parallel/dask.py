"""What Dask offers beyond the interface of an executor."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from threading import Thread
from time import monotonic
from typing import Any, Final

from arcwise.base.budget import Budget
from arcwise.base.errors import Error, UnsupportedError
from arcwise.parallel.worker import keep

_SECONDS_TO_CONNECT: Final = 3.0
_SECONDS_BETWEEN_POLLS: Final = 0.02
_SECONDS_TO_ANSWER: Final = 3.0
_LEAST_BYTES_A_SECOND: Final = 1e6
_LOGGERS: Final = ("distributed", "distributed.client", "tornado.application", "asyncio")


class DaskWorkers:
    """Counting and sending are not needed for a right answer, so they ignore failures."""

    def __init__(self, client: Any) -> None:
        self._client = client

    @staticmethod
    def behind(executor: Executor) -> DaskWorkers | None:
        from distributed.cfexecutor import ClientExecutor

        client = getattr(executor, "_client", None)
        return DaskWorkers(client) if client and isinstance(executor, ClientExecutor) else None

    def require_connection(self) -> None:
        """A client that has lost its scheduler leaves some of its futures pending for ever."""
        if self._client.status != "running":
            raise Error("the connection to the Dask scheduler is lost")

    def count(self) -> int:
        with suppress(Exception):
            return len(self._client.nthreads(callback_timeout=1))
        return 0

    def send_to_all(self, digest: str, parcel: bytes, budget: Budget) -> None:
        def send() -> None:
            with suppress(Exception):
                answers = self._client.run(keep, digest, None, on_error="ignore")
                if lacking := [worker for worker, has_it in answers.items() if not has_it]:
                    self._client.run(keep, digest, parcel, workers=lacking, on_error="ignore")

        # A dying worker must hold up neither the others nor a time limit.
        sender = Thread(target=send, daemon=True)
        sender.start()
        enough = monotonic() + _SECONDS_TO_ANSWER + len(parcel) / _LEAST_BYTES_A_SECOND
        while sender.is_alive() and monotonic() < enough:
            budget.check()
            sender.join(_SECONDS_BETWEEN_POLLS)


@contextmanager
def _without_logs() -> Iterator[None]:
    """Dask logs tracebacks for cancelled tasks, and for failures that we report ourselves."""
    levels = {logger: logger.level for logger in map(logging.getLogger, _LOGGERS)}
    for logger in levels:
        logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


@contextmanager
def connected(address: str, budget: Budget) -> Iterator[tuple[Executor, int]]:
    """An executor on the scheduler at an address, and the workers that it has now."""
    try:
        from distributed import Client
    except ImportError:
        raise UnsupportedError(
            "a cluster needs Dask: install arcwise with its extra 'dask'"
        ) from None
    # The finaliser of a client that failed to start waits at exit for a thread that is gone.
    connect: Any = type("Client", (Client,), {"__del__": lambda _: None})
    with _without_logs():
        try:
            seconds = max(0.01, min(_SECONDS_TO_CONNECT, budget.seconds_left))
            client = connect(address, timeout=seconds, set_as_default=False)
        except Exception as error:
            budget.check()
            # Dask's own words for a failed connection are empty, or name its inner objects.
            cause = "nothing answers" if isinstance(error, OSError) else error
            raise Error(f"there is no Dask scheduler at {address}: {cause}") from error
        try:
            yield client.get_executor(), DaskWorkers(client).count()
        finally:
            with suppress(Exception):
                client.close(timeout=1)
