"""Who may see the dashboard on a Panel server that someone else started.

That server may listen on every interface or stand behind a proxy, and an app cannot change that.
"""

import gc
import hashlib
import os
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import panel as pn
from bokeh.server.tornado import BokehTornado
from bokeh.settings import settings

from ..workspace.autosave import autosave_folder
from .access import TOKEN, is_forwarded, is_loopback, names_loopback, same_secret
from .folder import DataFolder
from .session import DEFAULT_UPLOAD_MB, Permissions

REFUSAL = (
    f"This dashboard is not open to you. If it was started with {TOKEN}, add ?token=… to the "
    "address. With neither a token nor a login, it answers only as localhost, and not through a "
    "proxy or on a server that allows other websocket origins."
)


def permissions_in(context: Any) -> Permissions | None:
    """For the visitor of a Bokeh session."""
    application = context.server_context.application_context
    origins = settings.allowed_ws_origin() or _websocket_origins(application)
    return permissions_for(context.request, origins)


def permissions_for(request: Any, websocket_origins: Iterable[str] = ()) -> Permissions | None:
    """What a visitor may do, or None to turn them away."""
    has_login = pn.config.basic_auth or pn.config.oauth_provider
    user = pn.state.user if has_login and pn.state.user != "guest" else None
    if token := os.environ.get(TOKEN):
        admitted = same_secret(request.arguments.get("token", [b""])[-1], token)
    else:
        admitted = _is_local(request, websocket_origins)
    if not (admitted or user):
        return None
    folder = os.environ.get("ALIGNVIZ_DATA_FOLDER")
    return Permissions(
        DataFolder(folder) if folder else None,
        int(os.environ.get("ALIGNVIZ_MAX_UPLOAD_MB", DEFAULT_UPLOAD_MB)),
        autosave_folder() / hashlib.sha256(user.encode()).hexdigest()[:16] if user else None,
    )


def _is_local(request: Any, websocket_origins: Iterable[str]) -> bool:
    """A proxy on this machine that rewrites Host makes anyone look local, but for these signs."""
    # The headers as they arrived. Bokeh's copy can be filtered, or come from the visitor's token.
    headers = getattr(request, "_request", request).headers
    # Panel allows the address that it listens on, which may be "all of them".
    names = [origin for origin in websocket_origins if not origin.startswith("0.0.0.0:")]
    if "Origin" in headers:
        names.append(headers["Origin"].partition("://")[2])
    is_direct = is_loopback(request.remote_ip) and not is_forwarded(headers)
    return is_direct and all(map(names_loopback, [request.host, *names]))


@lru_cache(maxsize=32)
def _websocket_origins(application: Any) -> set[str]:
    """Nothing leads from a session to its server, so the server is sought among all objects."""
    return {
        origin
        for each in gc.get_objects()
        if issubclass(type(each), BokehTornado) and application in each.applications.values()
        for origin in each.websocket_origins
    }
