"""What holds for every part of the page, whatever it shows."""

import re
import time
from pathlib import Path

import pytest

import alignviz
from alignviz import ui
from alignviz.ui.page import TABS, Page
from alignviz.ui.session import Permissions, Session
from alignviz.ui.shared_state import SharedState
from alignviz.ui.wording import in_page_words
from alignviz.workspace.state import Workspace

FOLDER = Path(ui.__file__).parent


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    data = alignviz.example("les-miserables")
    result = alignviz.align(data.a, data.b, data.candidates, "bp", iterations=5)
    session = Session(Workspace.of(result))
    page = Page(SharedState(session), Permissions(autosaves=tmp_path_factory.mktemp("autosaves")))
    yield page
    session.detach(page, may_return=False)


def test_every_action_in_a_template_has_a_handler(page):
    text = "".join(path.read_text("utf-8") for path in (FOLDER / "templates").rglob("*.html"))
    script = (FOLDER / "static" / "html_pane.js").read_text("utf-8")
    actions = set(re.findall(r"""["']([a-z_]+)\.([a-z_]+)["']""", text + script))
    actions |= {(part, "turn") for part in re.findall(r'pages\([\w.]+, "(\w+)"', text)}
    # The page's last word is not answered. The others are a comment and the name of a file.
    actions -= {("page", "leave"), ("part", "action"), ("sssom", "tsv")}
    actions = {(part, name) for part, name in actions if name != "html"}
    assert len(actions) > 60
    assert not [each for each in actions if not hasattr(page.parts.get(each[0]), f"on_{each[1]}")]


def test_every_plot_has_a_place_of_its_name(page):
    assert sorted(re.findall(r'data-plot="(.*?)"', page.pane.skeleton)) == sorted(
        page.pane.plot_names
    )


@pytest.mark.parametrize("tab", TABS)
def test_drawing_changes_no_state(page, tab):
    def state():
        holders = [page.state, page.shared, page.state.background, *page.parts.values()]
        holders += [each for part in holders for each in vars(part).values() if _is_ours(each)]
        # Slow work that was asked for earlier may end at any moment.
        return [re.sub("state=[^>]*", "", repr(vars(each))) for each in holders]

    page.handle(lambda: page.on_tab(tab))
    while page.state.busy:
        time.sleep(0.01)
        page.handle(page.on_poll)
    assert page.state.complaint is None
    # The views are now behind the page, which is when a drawing might be tempted to catch up.
    page.shared.select_node(list(TABS).index(tab))
    page.parts["table"].on_turn(99)
    before = state()
    drawn = {name: renderer() for name, renderer in page.renderers().items()}
    assert drawn["stage"] and state() == before


def _is_ours(value):
    return type(value).__module__.startswith("alignviz.ui") and hasattr(value, "__dict__")


def test_messages_name_controls_and_leave_the_users_text_alone():
    message = "--check names '--alpha', which isn't A's. Give --a-nodes, or --method infer."
    assert in_page_words(message) == (
        "“Column to check on” names '--alpha', which isn't A's. "
        "Give “Nodes of A”, or “Likeliest partners”."
    )
    assert in_page_words("Give --decimal comma, --no-refine or --max-line-mb.") == (
        "Give “Decimal mark: comma”, “Refine: no” or --max-line-mb."
    )
