"""Built-in problems with a known answer, which need no download."""

from typing import TYPE_CHECKING

from ..errors import InputError
from ..model.settings import PARAMETERS

if TYPE_CHECKING:
    from .base import Example

EXAMPLES = {
    "proteins": "Protein interactions of two invented species",
    "brains": "Two invented brains, with labels and synapse counts",
    "les-miserables": "Les Misérables against a noisy copy",
    "power-law": "Power-law graphs with added noise",
}


def example(name: str = "proteins", seed: int = 0) -> "Example":
    """Two networks, their candidates and the true pairs: `.a`, `.b`, `.candidates`, `.truth`.

    `name` is "proteins", "brains", "les-miserables" or "power-law". The same seed gives the same
    example. "brains" has labels and weights in place of candidates.

    >>> data = alignviz.example()
    >>> alignviz.align(data.a, data.b, data.candidates, truth=data.truth)
    """
    if name not in tuple(EXAMPLES):
        raise InputError(f"There is no example called {name!r}. Choose {', '.join(EXAMPLES)}.")
    seed = PARAMETERS["seed"].checked(seed)

    from .base import Example
    from .brains import brains_problem
    from .les_miserables import les_miserables_problem
    from .power_law import power_law_problem
    from .proteins import proteins_problem

    generators = {
        "proteins": proteins_problem,
        "brains": brains_problem,
        "les-miserables": les_miserables_problem,
        "power-law": lambda seed: power_law_problem(8, seed),
    }
    return Example(EXAMPLES[name], generators[name](seed))
