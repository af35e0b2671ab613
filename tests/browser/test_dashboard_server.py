"""Starting and connecting. Every request here goes to a server that the test started."""

import signal
import time
from http.client import HTTPConnection
from io import BytesIO

import psutil
from PIL import Image

from alignviz.ui.chosen_files import ROLES

from .driver import PATIENCE, ROOT, Dashboard, Server
from .proxy import free_port

# A Bokeh message is three frames. The one that says that the page is ready is held back until
# the server has had time to answer the dashboard's first.
_READY_COMES_LATE = """
const send = WebSocket.prototype.send, frames = []
const arrived = Promise.withResolvers()
WebSocket.prototype.send = function (frame) {
  if (frames.push(frame) < 3) return
  const message = frames.splice(0), pass = () => message.forEach((each) => send.call(this, each))
  if (message[2].includes("page.arrive")) setTimeout(arrived.resolve, 1500)
  if (message[2].includes("document_ready")) arrived.promise.then(pass)
  else pass()
}"""


def status_of(server, path, **headers):
    connection = HTTPConnection("127.0.0.1", server.port, timeout=60)
    try:
        connection.request("GET", path, headers=headers)
        return connection.getresponse().status
    finally:
        connection.close()


def test_the_default_server_is_on_loopback_and_knows_its_own_name(server):
    sockets = psutil.Process(server.process.pid).net_connections()
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}
    script = "/static/js/bokeh.min.js"
    assert status_of(server, script, Host="localhost:8000") == 200
    for path in ("/", "/ws", script):
        assert status_of(server, path, Host=f"rebound.test:{server.port}") == 403
        assert status_of(server, path, Origin="http://elsewhere.test") == 403


def test_plots_arrive_even_if_the_page_says_late_that_it_is_ready(server, page):
    page.add_init_script(_READY_COMES_LATE)
    before = len(server.log)
    dashboard = Dashboard(page).open(server.url)
    dashboard.prune()
    # Only a method with an objective has a plot of convergence.
    dashboard.set(method="auto")
    dashboard.run()
    assert all(dashboard.ink(plot) for plot in ("convergence", "heatmap", "neighbourhoods"))
    assert "Traceback" not in server.log[before:]


def test_panel_serve_wants_its_token_and_offers_no_files(tmp_path, page):
    port = free_port()
    command = ["-m", "panel", "serve", ROOT / "apps" / "dashboard.py", "--address", "127.0.0.1"]
    command += ["--unused-session-lifetime", 300, "--check-unused-sessions", 100]
    # A page that connects this late finds its session gone, and must still ask nothing of a CDN.
    page.route("**/bokeh.min.js*", lambda route: (time.sleep(0.8), route.continue_()))
    server = Server([*command, "--port", port], tmp_path, {"ALIGNVIZ_TOKEN": "s3cret"})
    url = f"http://localhost:{port}/dashboard"
    try:
        page.goto(url)
        page.get_by_text("ALIGNVIZ_TOKEN").wait_for()
        assert page.locator(".alignviz").count() == 0
        dashboard = Dashboard(page).open(url + "?token=s3cret")
        pair = dashboard.prune(0)
        dashboard.run()
        assert pair not in dashboard.pairs().items()
        assert dashboard.ink("heatmap") > 0.1
        dashboard.click("Load")
        assert dashboard.root.get_by_text("Upload").count() == len(ROLES)
        assert dashboard.root.get_by_text("Browse").count() == 0
    finally:
        server.stop()
    assert "Traceback" not in server.log


def test_the_first_start_says_that_it_is_compiling_and_ctrl_c_ends_it(start_server, page, tmp_path):
    server = start_server(env={"NUMBA_CACHE_DIR": str(tmp_path / "empty")})
    page.goto(server.url)
    page.get_by_text("Compiling for this machine").wait_for()
    page.close()
    server.process.send_signal(signal.SIGINT)
    assert server.process.wait(PATIENCE) == 130
    assert "Traceback" not in server.log


def test_a_still_picture_of_the_inputs_needs_no_script(start_server, browser, page, tmp_path):
    name = "<i>{{ 7 * 7 }}.el"
    (tmp_path / name).write_text("a b\nb c\nc d\nb d\n")
    server = start_server(name, name)
    with browser.new_context(java_script_enabled=False) as context:
        still = context.new_page()
        still.goto(server.url)
        assert f"Down: {name}, 4 nodes, 4 edges" in still.locator("figure").inner_text()
        picture = Image.open(BytesIO(still.locator("figure img").screenshot()))
        assert len(picture.getcolors()) > 3
    Dashboard(page).open(server.url)
    assert page.locator("#alignviz-preview").count() == 0
