"""`arcwise serve`: a configurator in the browser."""

from __future__ import annotations

import os
import socket
import sys
from ipaddress import ip_address

import click

from arcwise.base.errors import ModelError
from arcwise.cli import options
from arcwise.cli.job import Job
from arcwise.cli.output import ExitStatus, print_lines
from arcwise.web import missing_extra


@click.command("serve")
@click.argument("file")
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8000,
    show_default=True,
    help="0 takes any that is free.",
)
@click.option(
    "--time-limit",
    type=click.FloatRange(min=0, min_open=True),
    default=10,
    show_default=True,
    metavar="SECONDS",
    help="For each request.",
)
@options.colors
@options.size_limits
def command(file: str, host: str, port: int, time_limit: float, colors: int | None) -> ExitStatus:
    """Serve a configurator's page and JSON API, until Ctrl-C."""
    try:
        import uvicorn
        from starlette.middleware.trustedhost import TrustedHostMiddleware

        from arcwise.web.routes import application
    except ModuleNotFoundError as error:
        raise missing_extra(error) from None
    with Job(None, None) as job:
        model = job.read(file, colors)
    app = application(model, os.path.basename(file), time_limit)
    with _listening(host, port) as listener:
        address, port = listener.getsockname()[:2]
        name = f"[{host}]" if ":" in host else host
        if ip_address(address).is_loopback:
            # Or any site could read the model, by pointing a name of its own at this address.
            app.add_middleware(TrustedHostMiddleware, allowed_hosts=[name, address, "localhost"])
        print_lines([f"Serving {file} at http://{name}:{port}/ (Ctrl-C stops it)"])
        sys.stdout.flush()
        config = uvicorn.Config(app, log_level="warning")
        uvicorn.Server(config).run([listener])
    return ExitStatus.ANSWER


def _listening(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise ModelError(f"cannot listen on {host}, port {port}: {cause}") from None
    # Connections inherit it. Without it, each answer waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
