from bokeh.document import Document
from bokeh.io.doc import patch_curdoc

from alignviz.views.curves import CONVERGENCE


def test_building_a_figure_leaves_the_page_being_served_alone():
    page = Document()
    theme = page.theme
    with patch_curdoc(page):
        figure = CONVERGENCE.figure()
    assert figure.renderers
    assert page.theme is theme
