"""The routes of the web API, with its limits and status codes."""

from __future__ import annotations

import json
import mimetypes
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any, Final

from anyio import CapacityLimiter, fail_after, to_thread
from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from arcwise.base.arguments import amount
from arcwise.base.budget import Budget
from arcwise.base.errors import Error, OutOfTimeError
from arcwise.base.limits import guarded
from arcwise.formats.json_text import parse_json
from arcwise.model.model import Model
from arcwise.web.answers import BUDGET, Answers, ClashError, Data
from arcwise.web.description import model_data

_STATIC: Final = Path(__file__).with_name("static")
_POLICY: Final = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "img-src 'self' data:; base-uri 'none'; form-action 'none'"
)
_HEADERS: Final = {"Content-Security-Policy": _POLICY, "X-Content-Type-Options": "nosniff"}
#: A body has room for a choice for every variable, and this much more.
_SPARE_BYTES: Final = 1 << 20
_BYTES_FOR_A_CHOICE: Final = 100
#: Requests that one route works on at once. Others wait, against their time limit.
_THREADS: Final = 32
#: How long after the time limit an answer so far may still arrive.
_GRACE_SECONDS: Final = 1.0


def application(model: Model, title: str, time_limit: float) -> Starlette:
    seconds = amount(time_limit, "time_limit", "seconds")
    for suffix, kind in ((".js", "javascript"), (".css", "css"), (".html", "html")):
        mimetypes.add_type(f"text/{kind}", suffix)  # the registry of Windows may say otherwise
    answers, description = Answers(model), _encoded(model_data(model, title))
    room = _SPARE_BYTES + sum(len(json.dumps(x)) + _BYTES_FOR_A_CHOICE for x in model.variables)

    async def page(_: Request) -> Response:
        return FileResponse(_STATIC / "index.html", headers=_HEADERS)

    async def described(_: Request) -> Response:
        return _response(200, description)

    questions = answers.options, answers.why, answers.complete, answers.count
    return Starlette(
        routes=[
            Route("/", page),
            Route("/api/model", described),
            *(
                Route(f"/api/{each.__name__}", _endpoint(each, seconds, room), methods=["POST"])
                for each in questions
            ),
            Mount("/static", StaticFiles(directory=_STATIC)),
        ]
    )


def _endpoint(
    question: Callable[[Any], Data], seconds: float, room: int
) -> Callable[[Request], Awaitable[Response]]:
    threads = CapacityLimiter(_THREADS)

    @guarded
    def answer(body: bytes, budget: Budget) -> bytes:
        BUDGET.set(budget)
        return _encoded(question(parse_json("the body", body)))

    async def endpoint(request: Request) -> Response:
        budget, body, has_arrived = Budget(seconds), bytearray(), False
        try:
            with fail_after(seconds + _GRACE_SECONDS):
                async for chunk in request.stream():
                    body += chunk
                    if len(body) > room:
                        return _error(413, f"the body is larger than {room:,} bytes")
                has_arrived = True
                # A user's predicate may never look at the clock.
                answered = await to_thread.run_sync(
                    answer, bytes(body), budget, abandon_on_cancel=True, limiter=threads
                )
            return _response(200, answered)
        except ClashError as clash:
            return _response(409, _encoded(clash.answer))
        except (OutOfTimeError, TimeoutError):
            if not has_arrived:
                return _error(408, f"the body did not arrive within {seconds:g} s")
            return _error(503, f"no answer was found within the time limit of {seconds:g} s")
        except Error as error:
            return _error(400, str(error))
        except ClientDisconnect:
            return _error(400, "the body is cut off")

    return endpoint


def _error(status: int, cause: str) -> Response:
    return _response(status, _encoded({"error": cause}))


def _response(status: int, content: bytes) -> Response:
    return Response(content, status, _HEADERS, "application/json")


def _encoded(data: Data) -> bytes:
    return json.dumps(data, separators=(",", ":")).encode()
