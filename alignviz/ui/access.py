"""Who may reach the dashboard."""

import hmac
import ipaddress
import secrets
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from tornado.httputil import HTTPServerRequest
from tornado.web import Application, RequestHandler

from ..errors import InputError

FOREIGN_HOST = "This dashboard answers only as localhost. To share it, start it with a token."
FOREIGN_PAGE = "This dashboard does not answer requests from other sites."
NO_TOKEN = "This dashboard needs a token. Open the full address that was printed when it started."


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


def same_secret(given: str | bytes, token: str) -> bool:
    return hmac.compare_digest(
        given if isinstance(given, bytes) else given.encode(), token.encode()
    )


@dataclass(frozen=True)
class Access:
    token: str | None = None

    @classmethod
    def for_address(cls, address: str, token: str | None) -> "Access":
        """Beyond loopback there is always a token: the one given, or a random one."""
        if token is not None and not token.strip():
            raise InputError("--token cannot be empty. Give a long secret, or leave it out.")
        return cls(token or (None if is_loopback(address) else secrets.token_urlsafe(24)))

    def guard(self, application: Application, port: int) -> None:
        """Check every request first, whatever its route: pages, sockets and static files."""
        route, cookie = application.find_handler, f"alignviz-{port}"

        def find_handler(request: HTTPServerRequest, **details: Any) -> Any:
            offered = request.query_arguments.get("token", [b""])[-1]
            if self.token and same_secret(offered, self.token):
                entry = {"cookie": (cookie, self._pass())}
                return application.get_handler_delegate(request, _AccessHandler, entry)
            if reason := self._refusal(request, cookie):
                return application.get_handler_delegate(
                    request, _AccessHandler, {"refusal": reason}
                )
            return route(request, **details)

        application.find_handler = find_handler  # type: ignore[method-assign]

    def _refusal(self, request: HTTPServerRequest, cookie: str) -> str | None:
        headers = request.headers
        if self.token is None and not names_loopback(headers.get("Host", "")):
            return FOREIGN_HOST
        if "Origin" in headers and headers["Origin"].partition("://")[2] != request.host:
            return FOREIGN_PAGE
        is_foreign = headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        if is_foreign and headers.get("Sec-Fetch-Dest") != "document":
            return FOREIGN_PAGE
        held = request.cookies.get(cookie)
        if self.token is not None and not (held and same_secret(held.value, self._pass())):
            return NO_TOKEN
        return None

    def _pass(self) -> str:
        return hmac.new((self.token or "").encode(), b"alignviz", "sha256").hexdigest()


class _AccessHandler(RequestHandler):
    """Refuses, or trades the token for a cookie so that it leaves the address bar."""

    def initialize(self, refusal: str = "", cookie: tuple[str, str] | None = None) -> None:
        self._refusal, self._cookie = refusal, cookie

    def prepare(self) -> None:
        if self._cookie is not None:
            self.set_cookie(*self._cookie, httponly=True, samesite="Lax")
            self.redirect("./")
        else:
            self.set_status(403)
            self.set_header("Content-Type", "text/plain; charset=utf-8")
            self.finish(self._refusal + "\n")
