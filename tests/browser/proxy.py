"""A reverse proxy on loopback that can be cut. The long checks use it too."""

import re
import socket
import threading
from contextlib import suppress


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Proxy:
    """It rewrites Host and adds X-Forwarded-For, as most proxies do."""

    def __init__(self, upstream_port):
        self._upstream, self._sockets, self._is_cut = upstream_port, [], False
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        _hang_up(self._listener)
        self.cut()

    def cut(self):
        """End every connection, and every new one until `mend`."""
        self._is_cut = True
        while self._sockets:
            _hang_up(self._sockets.pop())

    def mend(self):
        self._is_cut = False

    def _accept(self):
        with suppress(OSError):
            while True:
                self._connect(self._listener.accept()[0])

    def _connect(self, client):
        if self._is_cut:
            return _hang_up(client)
        try:
            server = socket.create_connection(("127.0.0.1", self._upstream))
        except OSError:
            return _hang_up(client)
        self._sockets += client, server
        for ends in ((client, server), (server, client)):
            threading.Thread(target=self._pass_on, args=ends, daemon=True).start()

    def _pass_on(self, source, target):
        own = b"\r\nHost: 127.0.0.1:%d\r\nX-Forwarded-For: 192.0.2.1" % self._upstream
        with suppress(OSError):
            while data := source.recv(2**16):
                is_request = data.startswith((b"GET /", b"HEAD /"))
                target.sendall(re.sub(rb"\r\nHost: [^\r]*", own, data) if is_request else data)
        _hang_up(target)


def _hang_up(connection):
    with connection, suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
