"""A configurator in the browser. It needs the extra `web`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from arcwise.api.network import Network
from arcwise.base.arguments import shown
from arcwise.base.errors import ModelError, UnsupportedError

if TYPE_CHECKING:
    from starlette.applications import Starlette

__all__ = ["app"]


def app(net: Network, *, title: str = "Configurator", time_limit: float = 10) -> Starlette:
    """The ASGI application with the page and the JSON API for a network as it is now.

    The limit is in seconds, for each request.
    """
    if not isinstance(net, Network):
        raise ModelError(f"app takes a network, not {shown(net)}; aw.read opens a file as one")
    try:
        from arcwise.web.routes import application
    except ModuleNotFoundError as error:
        raise missing_extra(error) from None
    return application(net._model.copy(), str(title), time_limit)


def missing_extra(error: ModuleNotFoundError) -> UnsupportedError:
    return UnsupportedError(f"serving needs the package {error.name}: pip install 'arcwise[web]'")
