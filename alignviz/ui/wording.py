"""Messages as a page gives them: with the name of a control where they name a flag."""

import re

from ..io.options import READ_PARAMETERS
from ..model.inputs import INPUTS, flag_of
from ..model.registry import METHODS
from ..model.settings import PARAMETERS

GOALS = {True: "Likeliest partners", False: "Most conserved"}
"""By whether the method infers."""

_CONTROLS = {
    **{flag_of(role): each.label for role, each in INPUTS.items()},
    **{each.flag: each.label for each in (*PARAMETERS.values(), *READ_PARAMETERS.values())},
    **{f"--method {name}": each.label for name, each in METHODS.items()},
}
# What stands in quotes is the user's own text, and is passed over.
_FLAG = re.compile(
    r"(?<!\w)'[^']*'(?!\w)|(?<![\w-])("
    + "|".join(sorted(_CONTROLS, key=len, reverse=True))
    + r")(?![\w-])"
)


def in_page_words(message: str) -> str:
    return _FLAG.sub(lambda found: f"“{_CONTROLS[found[1]]}”" if found[1] else found[0], message)
