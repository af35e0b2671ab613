"""Built-in problems with a known answer, which need no download."""

from typing import TYPE_CHECKING, Literal, overload

from ..errors import InputError
from ..model.settings import PARAMETERS

if TYPE_CHECKING:
    from .base import Example, SeriesExample

EXAMPLES = {
    "proteins": "Protein interactions of two invented species",
    "brains": "Two invented brains, with labels and synapse counts",
    "les-miserables": "Les Misérables against a noisy copy",
    "power-law": "Power-law graphs with added noise",
}
SERIES = "series", "Five invented brains, from young to old, to be grouped"


@overload
def example(name: Literal["series"], seed: int = 0) -> "SeriesExample": ...  # type: ignore[overload-overlap]
@overload
def example(name: str = "proteins", seed: int = 0) -> "Example": ...
def example(name: str = "proteins", seed: int = 0) -> "Example | SeriesExample":
    """Two networks, their candidates and the true pairs: `.a`, `.b`, `.candidates`, `.truth`.

    `name` is "proteins", "brains", "les-miserables" or "power-law". The same seed gives the same
    example. "brains" has labels and weights in place of candidates. "series" is for `group`, and
    has `.networks` and `.truth`.

    >>> data = alignviz.example()
    >>> alignviz.align(data.a, data.b, data.candidates, truth=data.truth)
    """
    if name not in (names := (*EXAMPLES, SERIES[0])):
        raise InputError(f"There is no example called {name!r}. Choose {', '.join(names)}.")
    seed = PARAMETERS["seed"].checked(seed)

    from .base import Example, SeriesExample
    from .brains import brains_problem
    from .les_miserables import les_miserables_problem
    from .power_law import power_law_problem
    from .proteins import proteins_problem
    from .series import series_networks

    if name == SERIES[0]:
        return SeriesExample(SERIES[1], series_networks(seed))
    generators = {
        "proteins": proteins_problem,
        "brains": brains_problem,
        "les-miserables": les_miserables_problem,
        "power-law": lambda seed: power_law_problem(8, seed),
    }
    return Example(EXAMPLES[name], generators[name](seed))
