"""The method of a call that names none: the first that takes every setting and input given."""

from collections.abc import Collection
from dataclasses import replace

from ..errors import InputError
from .inputs import flag_of
from .registry import DEFAULT_METHOD, METHODS
from .settings import PARAMETERS, Settings
from .wording import listed

# A method that has no use for these refuses them. Of the other inputs it only gives notice.
REFUSED_INPUTS = ("start", "factors")


def choose_method(settings: Settings, inputs: Collection[str]) -> tuple[Settings, tuple[str, ...]]:
    """The settings with a method, and a notice if one other than the first had to be chosen.

    If no method uses all that is given, the first that refuses none of it is chosen.
    """
    if settings.method is not None:
        return settings, ()
    has_candidates = "candidates" in inputs
    users = {name: PARAMETERS[name].users(has_candidates) for name in settings.given()}
    users |= {role: users_of(role) for role in REFUSED_INPUTS if role in inputs}
    takers = [method for method in METHODS if all(method in each for each in users.values())]
    if not takers:
        choosy = {flag_of(name): each for name, each in users.items() if len(each) < len(METHODS)}
        uses = "; ".join(f"{flag} is for {listed(each)}" for flag, each in choosy.items())
        raise InputError(f"No method takes all that was given: {uses}. Leave one out.")

    def unused(method: str) -> list[str]:
        """What would have no effect on that method's pairs."""
        trial = replace(settings, method=method)
        used = trial.only_usable(has_candidates).given().keys() - {*trial.abilities.scores_by}
        idle = [role for role in inputs if users_of(role) and not trial.takes(role)]
        return [name for name in settings.given() if name not in used] + idle

    method = next((each for each in takers if not unused(each)), takers[0])
    flags = listed([flag_of(name) for name in unused(DEFAULT_METHOD)], "or")
    notice = f"The method is {method}, since {DEFAULT_METHOD} does not use {flags}."
    return replace(settings, method=method), (notice,) * (method != DEFAULT_METHOD)


def users_of(role: str) -> list[str]:
    """The methods that use this input. Empty for one that all use."""
    return [method for method, each in METHODS.items() if role in each.inputs]
