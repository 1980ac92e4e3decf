"""Starting the page's server, and clearing up after it."""

from __future__ import annotations

import secrets
import socket
import sys
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

import uvicorn
from starlette.applications import Starlette

from ...data.errors import InputError
from .guard import HOST, Guard
from .routes import application
from .workspace import Workspace


def serve(port: int, opens_browser: bool) -> None:
    """Until Ctrl-C. Port 0 is any that is free."""
    try:
        listener = socket.create_server((HOST, port))
    except (OSError, OverflowError) as error:
        raise InputError(f"cannot listen on port {port} ({error}); choose another --port") from None
    token, workspace, port = secrets.token_urlsafe(32), Workspace(), listener.getsockname()[1]

    @asynccontextmanager
    async def lifespan(_: Starlette) -> AsyncIterator[None]:
        yield
        workspace.close()  # here too, since after SIGTERM Uvicorn never returns

    guarded = Guard(application(workspace, token, lifespan), token, port)
    # With no log of requests, since each holds the token.
    config = uvicorn.Config(
        guarded, log_level="warning", access_log=False, ws="none", timeout_graceful_shutdown=2
    )
    print(address := f"http://{HOST}:{port}/?token={token}", flush=True)
    print(
        "Leave this window open while you work. Ctrl-C ends the page and deletes its runs.", file=sys.stderr
    )
    if opens_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    try:
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])
    finally:
        workspace.close()
