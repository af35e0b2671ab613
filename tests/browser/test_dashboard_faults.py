"""Behind a proxy, with the connection cut and the server killed."""

import re

from playwright.sync_api import expect

from .driver import ENDLESS, PATIENCE, Dashboard
from .proxy import Proxy, free_port

WAIT = {"timeout": PATIENCE * 1000}


def test_work_outlives_a_cut_and_a_crash_and_only_the_token_reaches_it(start_server, open_page):
    port, page = free_port(), open_page()
    with Proxy(port) as proxy:
        bare = f"http://localhost:{proxy.port}/lab/alignviz/"
        arguments = "--port", port, "--token", "s3cret & more", "--public-url", bare
        server = start_server(*arguments)
        for path in ("", "?token=wrong", "ws", "static/js/bokeh.min.js"):
            assert page.request.get(bare + path).status == 403
        dashboard = Dashboard(page).open(server.url.replace("/?", "?"))
        assert page.url == bare and dashboard.ink("heatmap") > 0.1
        dashboard.prune(0)
        edits = dashboard.edits.all_text_contents()
        dashboard.set(**ENDLESS, threads=1)
        dashboard.root.locator("#run").click()
        expect(dashboard.status).to_contain_text("of 1,000,000,000", **WAIT)
        assert not open_page.problems

        lost = dashboard.root.get_by_text("connection to alignviz was lost")
        with page.expect_navigation():
            proxy.cut()
            expect(lost).to_be_visible()
            page.wait_for_event("requestfailed")
            proxy.mend()
        expect(dashboard.status).to_contain_text("of 1,000,000,000", **WAIT)
        page.reload()
        expect(dashboard.status).to_contain_text("of 1,000,000,000", **WAIT)
        dashboard.click("Stop")
        assert "Stopped early" in dashboard.status.text_content()
        assert dashboard.edits.all_text_contents() == edits

        dashboard.prune(3)
        expect(dashboard.root.locator(".autosave")).to_have_text("Saved", **WAIT)
        edits, objective = dashboard.edits.all_text_contents(), dashboard.figure("objective")
        with page.expect_navigation():
            server.process.kill()
            expect(lost).to_be_visible()
            restarted = start_server(*arguments)
        dashboard.settle()
        assert dashboard.edits.all_text_contents() == edits and len(edits) == 2
        assert dashboard.figure("objective") == objective

        other = Dashboard(open_page()).open(restarted.url)
        other.click("Load")
        other.tab("Saved work")
        other.click("Restore", other.root.locator(".row", has_text="open in another tab"))
        assert other.edits.all_text_contents() == edits
        # The browser reports each attempt to reach the server while it was away.
        attempt = re.compile("net::ERR_|not connected so cannot send")
        open_page.problems[:] = [each for each in open_page.problems if not attempt.search(each)]
        for tab in (page, other.page):
            tab.close()
    assert "Traceback" not in server.log + restarted.log
