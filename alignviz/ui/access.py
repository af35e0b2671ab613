"""Who may reach the dashboard."""

import hmac
import ipaddress
import logging
import os
import secrets
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any
from urllib.parse import quote, urlsplit

from tornado.httputil import HTTPServerRequest
from tornado.web import Application, RequestHandler

from ..errors import InputError

TOKEN = "ALIGNVIZ_TOKEN"
FOREIGN_HOST = (
    "This dashboard answers only as localhost, and not through a proxy. "
    "To share it, start it with --token, and behind a proxy with --public-url."
)
FOREIGN_PAGE = "This dashboard does not answer requests from other sites."
NO_TOKEN = "This dashboard needs a token. Open the full address that was printed when it started."

_FORWARDING = ("forwarded", "via", "x-forwarded", "x-real-ip", "x-original-", "x-scheme")
_CLIENT_ADDRESS = ("client-ip", "connecting-ip")

_log = logging.getLogger(__name__)


def is_loopback(host: str | None) -> bool:
    """For a name or an address, without a port. No name is ever looked up."""
    try:
        address = ipaddress.ip_address(host or "")
    except ValueError:
        return host is not None and host.lower() == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def names_loopback(host_header: str) -> bool:
    """A page that points its own domain at 127.0.0.1 still sends that domain as the Host."""
    try:
        return "@" not in host_header and is_loopback(urlsplit(f"//{host_header}").hostname)
    except ValueError:
        return False


def is_forwarded(headers: Iterable[str]) -> bool:
    """Whether a request has a header that proxies add."""
    names = [name.lower() for name in headers]
    return any(name.startswith(_FORWARDING) or name.endswith(_CLIENT_ADDRESS) for name in names)


def same_secret(given: str | bytes, token: str) -> bool:
    return hmac.compare_digest(
        given if isinstance(given, bytes) else given.encode(), token.encode()
    )


@dataclass(frozen=True)
class Access:
    token: str | None = None
    public_url: str | None = None
    """Where visitors reach a proxy in front of the server. It ends with a slash."""

    @classmethod
    def for_address(
        cls, address: str, token: str | None, public_url: str | None = None
    ) -> "Access":
        """Beyond loopback there is always a token: the one given, or a random one."""
        if token is not None and not token.strip():
            raise InputError("--token cannot be empty. Give a long secret, or leave it out.")
        token = token or os.environ.get(TOKEN) or None
        if token is None and not (is_loopback(address) and public_url is None):
            token = secrets.token_urlsafe(24)
        return cls(token, None if public_url is None else _as_browsers_write(public_url))

    def guard(self, application: Application, port: int) -> None:
        """Check every request first, whatever its route: pages, sockets and static files."""
        route, cookie = application.find_handler, f"alignviz-{port}"
        public = urlsplit(self.public_url or "/")

        def find_handler(request: HTTPServerRequest, **details: Any) -> Any:
            def answer(**how: Any) -> Any:
                return application.get_handler_delegate(request, _AccessHandler, how)

            # The page's links are relative, so a proxy may keep the prefix or strip it.
            if request.path + "/" == public.path:
                return answer(target=public.path + f"?{request.query}" * bool(request.query))
            if request.path.startswith(public.path):
                request.path = request.path[len(public.path) - 1 :]
            offered = request.query_arguments.get("token", [b""])[-1]
            if self.token and same_secret(offered, self.token):
                return answer(cookie=(cookie, self._pass()), secure=public.scheme == "https")
            if reason := self._refusal(request, cookie):
                return answer(refusal=reason)
            return route(request, **details)

        application.find_handler = find_handler  # type: ignore[method-assign]

    def _refusal(self, request: HTTPServerRequest, cookie: str) -> str | None:
        headers = request.headers
        if self.token is None:
            if is_forwarded(headers) or not names_loopback(headers.get("Host", "")):
                return FOREIGN_HOST
        elif not ((held := request.cookies.get(cookie)) and same_secret(held.value, self._pass())):
            return NO_TOKEN
        # No page can set X-Forwarded-Host on a request to another site.
        own = request.host, headers.get("X-Forwarded-Host"), urlsplit(self.public_url or "").netloc
        if "Origin" in headers and headers["Origin"].partition("://")[2] not in filter(None, own):
            if self.token is not None:
                _suggest_public_url(headers["Origin"][:200])
            return FOREIGN_PAGE
        is_foreign = headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        if is_foreign and headers.get("Sec-Fetch-Dest") != "document":
            return FOREIGN_PAGE
        return None

    def _pass(self) -> str:
        return hmac.new((self.token or "").encode(), b"alignviz", "sha256").hexdigest()


def _as_browsers_write(url: str) -> str:
    """So that its host equals the Origin of its pages."""
    with suppress(ValueError):
        parts = urlsplit(url)
        usual_port = {"http": 80, "https": 443}.get(parts.scheme)
        host = parts.netloc.lower().removesuffix(f":{usual_port}")
        is_plain = not (parts.query or parts.fragment or "@" in host or parts.port == 0)
        if usual_port and parts.hostname and is_plain:
            return f"{parts.scheme}://{host}{quote(parts.path.rstrip('/'), '/%:@~+=,')}/"
    raise InputError(
        f"--public-url cannot be {url!r}. Give the address that visitors type, such as "
        "https://lab.example.org/alignviz/."
    )


@lru_cache(maxsize=32)
def _suggest_public_url(origin: str) -> None:
    """Once for each origin. The visitor has the token, and sees only a blank page."""
    _log.warning("Refused a page at %r. If that is your proxy, give it as --public-url.", origin)


class _AccessHandler(RequestHandler):
    """Refuses, or redirects. The token is traded for a cookie, to leave the address bar."""

    def initialize(
        self,
        refusal: str = "",
        target: str = "./",
        cookie: tuple[str, str] | None = None,
        secure: bool = False,
    ) -> None:
        self._refusal, self._target, self._cookie, self._secure = refusal, target, cookie, secure

    def prepare(self) -> None:
        if self._cookie is not None:
            # With no path, the browser keeps it from other apps behind the same proxy.
            self.set_cookie(
                *self._cookie, path="", httponly=True, samesite="Lax", secure=self._secure
            )
        if not self._refusal:
            self.redirect(self._target)
        else:
            self.set_status(403)
            self.set_header("Content-Type", "text/plain; charset=utf-8")
            self.finish(self._refusal + "\n")
