"""A real server on loopback, for as long as a test needs it."""

import socket
from contextlib import contextmanager
from threading import Thread

import uvicorn


@contextmanager
def served(app):
    """Yields the address of an ASGI application, with a closing slash."""
    server = uvicorn.Server(uvicorn.Config(app, log_config=None, ws="none"))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        address = f"http://127.0.0.1:{listener.getsockname()[1]}/"
        thread = Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            yield address
        finally:
            server.should_exit = True
            thread.join()
