"""Messages as a page gives them: with the name of a control where they name a flag."""

from ..io.options import READ_PARAMETERS
from ..model.inputs import INPUTS, flag_of
from ..model.registry import METHODS
from ..model.settings import PARAMETERS
from ..model.wording import rewording

GOALS = {True: "Likeliest partners", False: "Most conserved"}
"""By whether the method infers."""
ANSWER_WORDS = {
    "exact": "right", "wrong": "wrong", "no partner": "no partner",
    "broader": "B is broader", "narrower": "A is broader", "related": "related",
}  # fmt: skip


def _controls() -> dict[str, str]:
    """By flag, and by flag and value."""
    controls = {flag_of(role): each.label for role, each in INPUTS.items() if each.in_dialog}
    controls |= {"--one-per-network": "One node per network", "--nodes": "Node tables"}
    for name, each in (PARAMETERS | READ_PARAMETERS).items():
        # Limits have no control: they are for whoever starts the server.
        if not name.startswith("max_"):
            controls[each.flag] = each.label
            controls |= {f"{each.flag} {value}": f"{each.label}: {value}" for value in each.choices}
            controls[flag_of(f"no_{name}")] = f"{each.label}: no"
    return controls | {f"--method {name}": each.short_label for name, each in METHODS.items()}


in_page_words = rewording({flag: f"“{label}”" for flag, label in _controls().items()})
