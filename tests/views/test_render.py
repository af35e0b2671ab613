from bokeh.core.property.wrappers import PropertyValueColumnData
from bokeh.core.serialization import Serializer
from bokeh.document import Document
from bokeh.io.doc import patch_curdoc

from alignviz.views.curves import CONVERGENCE, convergence


def test_building_a_figure_leaves_the_page_being_served_alone():
    page = Document()
    theme = page.theme
    with patch_curdoc(page):
        figure = CONVERGENCE.figure()
    assert figure.renderers
    assert page.theme is theme


def test_a_page_that_is_sent_while_a_figure_is_built_keeps_its_colours(monkeypatch):
    glyph = CONVERGENCE.figure().renderers[-1].glyph
    fill, sent = PropertyValueColumnData.update, []

    def send_meanwhile(*arguments):
        sent.append(Serializer().encode(glyph))
        fill(*arguments)

    monkeypatch.setattr(PropertyValueColumnData, "update", send_meanwhile)
    CONVERGENCE.render(convergence(()), legend=False)
    assert sent and all(each == Serializer().encode(glyph) for each in sent)
