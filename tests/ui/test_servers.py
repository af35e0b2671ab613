"""Each way of serving from Python keeps strangers out. The servers are on loopback."""

import asyncio
import re
from http.client import HTTPConnection

import panel as pn
import pytest

import alignviz
from alignviz.ui.html_pane import HtmlPane
from tests.workspace.helpers import aligned_with_itself


@pytest.fixture
def app(monkeypatch, tmp_path):
    monkeypatch.setenv("ALIGNVIZ_STATE_DIR", str(tmp_path))
    return alignviz.explore(aligned_with_itself(["x", "y", "z"]))


def serve_during(visit):
    async def visit_and_stop():
        try:
            await visit()
        finally:
            # Bokeh needs the loop to stop a server.
            pn.state.kill_all_servers()

    asyncio.run(visit_and_stop())


async def get(port, path="/", **headers):
    def ask():
        connection = HTTPConnection("127.0.0.1", port, timeout=60)
        try:
            connection.request("GET", path, headers=headers)
            return connection.getresponse()
        finally:
            connection.close()

    return await asyncio.to_thread(ask)


def test_show_is_guarded_as_serve_is(app, capsys, caplog):
    def show(**keywords):
        app.show(0, False, **keywords)
        return int(re.search(r"127.0.0.1(?::|, port )(\d+)", capsys.readouterr().out)[1])

    async def visit():
        port, script = show(), "/static/js/bokeh.min.js"
        assert (await get(port, script)).status == 200
        for name in ("Host", "Origin", "X-Forwarded-For"):
            assert (await get(port, script, **{name: "elsewhere.test"})).status == 403

        port = show(token="s3cret", public_url="https://Lab.test:443/net")
        assert (await get(port, script)).status == 403
        cookie = (await get(port, "/net/?token=s3cret")).getheader("Set-Cookie")
        assert "Secure" in cookie and "Path" not in cookie
        held = {"Cookie": cookie.partition(";")[0]}
        for path in (script, "/net" + script):
            assert (await get(port, path, Origin="https://lab.test", **held)).status == 200
        assert (await get(port, script, Origin="https://other.test", **held)).status == 403
        assert "give it as --public-url" in caplog.text
        told = {"Origin": "https://other.test", "X-Forwarded-Host": "other.test"}
        assert (await get(port, script, **told, **held)).status == 200

    serve_during(visit)


@pytest.mark.parametrize("wrap", [lambda app: app, pn.Column], ids=["alone", "in a layout"])
def test_a_panel_server_shows_it_only_to_direct_local_visitors(app, wrap):
    async def is_shown(origin=None, **headers):
        server = pn.io.server.get_server(
            wrap(app), address="127.0.0.1", port=0, websocket_origin=origin
        )
        server.start()
        assert (await get(server.port, **headers)).status == 200
        (session,) = server.get_sessions()
        return any(HtmlPane.__name__ in type(each).__name__ for each in session.document.models)

    async def visit():
        assert await is_shown()
        assert not await is_shown(Via="1.1 proxy")
        assert not await is_shown("lab.test")

    serve_during(visit)
