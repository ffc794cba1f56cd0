"""Run an application on uvicorn."""

import gc
import os
import socket
from contextlib import suppress

import uvicorn
from fastapi import FastAPI

from msr_core.errors import MsrError


def listen(host: str, port: int) -> socket.socket:
    """Take the port before any long work, so that one in use is reported at once."""
    try:
        family, kind, protocol, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        # asyncio turns off Nagle's algorithm, and its 40 ms stalls, only on a socket that names TCP.
        return socket.socket(family, kind, protocol, socket.create_server(address, family=family).detach())
    except (OSError, UnicodeError) as error:
        number = getattr(error, "errno", None) or 0
        cause = os.strerror(number) if number > 0 else "no such address is known"
        raise MsrError(
            f"Cannot listen on {host}:{port}: {cause}. Choose another --host or --port."
        ) from error


def address_of(listener: socket.socket) -> str:
    """The URL of the service."""
    host, port = listener.getsockname()[:2]
    return f"http://{f'[{host}]' if ':' in host else host}:{port}/"


def run(app: FastAPI, listener: socket.socket) -> None:
    """Serve until Ctrl-C or SIGTERM, finishing the requests in hand."""
    # The model and the libraries live for ever, and need not be walked at each collection.
    gc.freeze()
    # Unlike httptools, h11 caps the size of a request's line and headers.
    config = uvicorn.Config(app, http="h11", ws="none", log_level="warning", access_log=False)
    with suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])
