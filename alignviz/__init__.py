"""An interactive workbench for network alignment.

The names in `__all__` are the public interface. The subpackages are internal and may change.
"""

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import AlignvizError, InputError
from .version import __version__ as __version__

if TYPE_CHECKING:
    from .api.align import align, score
    from .api.alignment import Alignment
    from .api.groups.group import group
    from .api.groups.result import Groups
    from .api.similarity import nsd_similarity
    from .examples import example
    from .methods.nsd.similarity import Similarity
    from .report.html import write_report
    from .ui.app import explore
    from .ui.table import pair_table
    from .views.pictures.write import write
    from .views.public import components, heatmap, plot
    from .workspace.file import load, save

# To colour its messages, Numba swaps sys.stdout as it compiles. A notebook's widgets swap it on
# another thread, and when the two overlap, nothing that a later cell prints is ever shown.
os.environ.setdefault("NUMBA_DISABLE_ERROR_MESSAGE_HIGHLIGHTING", "1")

__all__ = [
    "Alignment",
    "AlignvizError",
    "Groups",
    "InputError",
    "Similarity",
    "align",
    "components",
    "example",
    "explore",
    "group",
    "heatmap",
    "load",
    "nsd_similarity",
    "pair_table",
    "plot",
    "save",
    "score",
    "write",
    "write_report",
]

# Imported on first use: Numba and Panel take seconds to load.
_HOMES = {
    "Alignment": "api.alignment:Alignment",
    "Groups": "api.groups.result:Groups",
    "Similarity": "methods.nsd.similarity:Similarity",
    "align": "api.align:align",
    "components": "views.public:components",
    "example": "examples:example",
    "explore": "ui.app:explore",
    "group": "api.groups.group:group",
    "heatmap": "views.public:heatmap",
    "load": "workspace.file:load",
    "nsd_similarity": "api.similarity:nsd_similarity",
    "pair_table": "ui.table:pair_table",
    "plot": "views.public:plot",
    "save": "workspace.file:save",
    "score": "api.align:score",
    "write": "views.pictures.write:write",
    "write_report": "report.html:write_report",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'alignviz' has no attribute {name!r}")
    module, attribute = _HOMES[name].split(":")
    return getattr(import_module(f".{module}", __name__), attribute)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
