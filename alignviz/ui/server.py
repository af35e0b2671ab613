"""`alignviz serve`: the dashboard on a server of its own."""

import asyncio
import errno
import logging
import os
import signal
import sys
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any
from urllib.parse import quote

import panel as pn
from tornado.websocket import WebSocketClosedError

from ..errors import InputError
from ..workspace.groups.state import GroupWorkspace
from ..workspace.kinds import AnyWorkspace, workspace_of
from ..workspace.open_work import stop_all
from .access import Access
from .folder import DataFolder
from .page import Page
from .preview import add_preview
from .session import DEFAULT_UPLOAD_MB, Permissions, Session
from .shared_state import SharedState

TITLE = "alignviz"
DEFAULT_PORTS = range(5006, 5056)
STOP_SECONDS, SENDING_MILLISECONDS = 5, 50
# After each call into NumPy, the page waits this long for a run's thread to give up the GIL.
SWITCH_SECONDS = 0.0005


def serve(
    workspace: AnyWorkspace | None = None,
    *,
    port: int | None = None,
    address: str | None = None,
    open_browser: bool = True,
    data_folder: str | os.PathLike[str] | None = None,
    token: str | None = None,
    public_url: str | None = None,
    max_upload_mb: int | None = None,
) -> None:
    """Serve until interrupted. Each tab gets its own copy of `workspace`, or of an example."""
    if max_upload_mb is not None and max_upload_mb < 0:
        raise InputError(f"--max-upload-mb cannot be {max_upload_mb}. Give 0 or more.")
    upload_mb = DEFAULT_UPLOAD_MB if max_upload_mb is None else max_upload_mb
    permissions = Permissions(DataFolder(data_folder or "."), upload_mb)
    opening: Any = Session(workspace).work.workspace.snapshot
    author = workspace.author if workspace else ""

    def new_tab() -> pn.viewable.Viewable:
        session = Session(own := workspace_of(opening))
        own.author = author

        def keep_first_run(_: str) -> None:
            # Later tabs need not repeat it.
            nonlocal opening
            state: Any = own.snapshot
            result = own.result
            if (
                opening.history
                or result is None
                or result.stopped
                or getattr(result, "imported", False)
            ):
                return
            untouched = (state.settings, state.edits) == (opening.settings, opening.edits)
            if untouched and not own.out_of_date and len(state.history) == 1:
                opening = replace(state, undo=(), redo=())

        own.watch(keep_first_run)
        if own.result is not None or pn.state.curdoc is None or isinstance(own, GroupWorkspace):
            return full_page(SharedState(session), permissions).pane
        add_preview(pn.state.curdoc, own.problem)
        # Threads that compile and draw would hold up the preview, so they start once it is sent.
        page = full_page(SharedState(session), permissions, waits=True)
        pn.state.curdoc.add_timeout_callback(page.begin, SENDING_MILLISECONDS)
        return page.pane

    sys.setswitchinterval(SWITCH_SECONDS)
    try:
        run_server(new_tab, port, address, token, public_url, open_browser)
    finally:
        stop_all(STOP_SECONDS)


def full_page(shared: SharedState, permissions: Permissions, waits: bool = False) -> Page:
    if pn.state.curdoc is not None:
        # A new connection would be a new session behind the old page. The page reloads itself.
        pn.state.curdoc.config.update(reconnect_session=False, notify_connection_status=False)
    return Page(shared, permissions, reconnects=True, waits=waits, sizing_mode="stretch_both")


def run_server(
    new_tab: Callable[[], pn.viewable.Viewable],
    port: int | None = None,
    address: str | None = None,
    token: str | None = None,
    public_url: str | None = None,
    open_browser: bool = True,
) -> None:
    """Blocks until interrupted, unless an event loop is running already, as in a notebook."""
    if port is not None and not 0 <= port <= 65535:
        raise InputError(f"--port cannot be {port}. Give a number from 0 to 65535.")
    address = address or "127.0.0.1"
    access = Access.for_address(address, token, public_url)
    has_loop = False
    with suppress(RuntimeError):
        has_loop = asyncio.get_running_loop() is not None
    if not has_loop:
        asyncio.set_event_loop(asyncio.new_event_loop())

    server = _listen(new_tab, port, address)
    access.guard(server._tornado, server.port)
    server.start()
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(address, address)
    url = access.public_url or f"http://{f'[{host}]' if ':' in host else host}:{server.port}/"
    url += f"?token={quote(access.token, safe='')}" if access.token else ""
    if access.public_url:
        print(f"Listening on {address}, port {server.port}, for the proxy.")
    print(f"alignviz is at {url}" + ("" if has_loop else "\nPress Ctrl-C to stop."), flush=True)
    if open_browser:
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    if not has_loop:
        _run_until_signalled(server)


def _run_until_signalled(server: Any) -> None:
    loop = asyncio.get_event_loop()
    loop.set_exception_handler(_unless_tab_closed)
    received: list[int] = []

    def end(number: int) -> None:
        received.append(number)
        loop.stop()

    # Ending between two events, rather than inside one, leaves no traceback and no half change.
    for number in (signal.SIGINT, signal.SIGTERM):
        with suppress(NotImplementedError, RuntimeError):
            loop.add_signal_handler(number, end, number)
    try:
        loop.run_forever()
    finally:
        server.unlisten()
        for number in (signal.SIGINT, signal.SIGTERM):
            with suppress(NotImplementedError, RuntimeError):
                loop.remove_signal_handler(number)
    if signal.SIGINT in received:
        raise KeyboardInterrupt


def _unless_tab_closed(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    if not isinstance(context.get("exception"), WebSocketClosedError):
        loop.default_exception_handler(context)


def _listen(new_tab: Callable[[], pn.viewable.Viewable], port: int | None, address: str) -> Any:
    # `Access` checks origins, against the Host. Bokeh's fixed list would break an SSH tunnel.
    # Bokeh would warn of that, and of every tab that closes during a run.
    logging.getLogger("bokeh.server").setLevel(logging.ERROR)
    for attempt in DEFAULT_PORTS if port is None else [port]:
        try:
            return pn.io.server.get_server(
                new_tab, port=attempt, address=address, websocket_origin="*", title=TITLE,
                location=False, check_unused_sessions_milliseconds=2000,
            )  # fmt: skip
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise InputError(
                    f"The server cannot listen on {address}, port {attempt}: {error.strerror}. "
                    "Choose another --address or --port."
                ) from None
    raise InputError(f"Port {attempt} is in use. Choose another with --port.")
