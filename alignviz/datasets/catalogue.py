"""The data sets that `catalogue.toml` declares."""

import tomllib
from dataclasses import dataclass, field
from importlib import import_module, resources

from .tables import Files


@dataclass(frozen=True)
class Original:
    path: str
    """On GitHub: the owner, the repository, the commit and the path within it."""
    size: int
    sha256: str


@dataclass(frozen=True)
class Dataset:
    folder: str
    about: str
    credit: str
    originals: dict[str, Original]
    converter: str | None = None
    """`module:function` in this package. Without one, the originals are kept as they are."""
    arguments: list[str] = field(default_factory=list)

    def convert(self, originals: Files) -> Files:
        if self.converter is None:
            return originals
        module, function = self.converter.split(":")
        convert = getattr(import_module(f".{module}", __package__), function)
        return convert(originals, *self.arguments)


def _declared() -> dict[str, Dataset]:
    text = resources.files(__package__).joinpath("catalogue.toml").read_text("utf-8")
    datasets = {}
    for name, entry in tomllib.loads(text).items():
        originals = {key: Original(**each) for key, each in entry.pop("originals").items()}
        datasets[name] = Dataset(originals=originals, **entry)
    return datasets


DATASETS = _declared()
