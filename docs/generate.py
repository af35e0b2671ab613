"""MkDocs hooks that fill in the parts of the manual which are declared in the code."""

from collections import defaultdict
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File

import alignviz
from alignviz.datasets.catalogue import DATASETS
from alignviz.io.options import READ_PARAMETERS
from alignviz.model.inputs import INPUTS, flag_of
from alignviz.model.settings import PARAMETERS

# The other attributes of these classes are internal.
MEMBERS = {
    "Alignment": "pairs mapping metrics unmatched runners_up explain rival questions differences "
    "rewired check to_networkx similarity method plan notices stopped summary",
    "Groups": "table by_network alone runners_up questions edges agreement components pair metrics "
    "notices stopped summary",
    "Similarity": "score best submatrix split bounds shape",
}


def table(headings: list[str], rows: list[list[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def options() -> str:
    groups = defaultdict(list)
    for name, each in INPUTS.items():
        groups["inputs"].append([spellings(name), f"{each.help[0].upper()}{each.help[1:]}."])
    for name, parameter in (PARAMETERS | READ_PARAMETERS).items():
        others = [parameter.short_flag, flag_of(f"no_{name}") if parameter.kind is bool else ""]
        groups[parameter.group].append([spellings(name, *others), parameter.description()])
    return "\n\n".join(
        f"## {group[0].upper()}{group[1:]}\n\n{table(['flag and keyword', 'meaning'], rows)}"
        for group, rows in groups.items()
    )


def spellings(name: str, *more_flags: str) -> str:
    written = [flag_of(name), *filter(None, more_flags), f"{name}="]
    return "<br>".join(f'<code style="white-space: nowrap">{each}</code>' for each in written)


def python_names() -> str:
    return "\n\n".join(
        f"::: alignviz.{name}\n    options:\n      merge_init_into_class: false\n"
        f"      members: [{', '.join(MEMBERS.get(name, '').split())}]"
        for name in sorted(alignviz.__all__, key=str.swapcase)
    )


def data_sets() -> str:
    rows = [[f"`{n}`", d.about, f"`{d.folder}`", d.credit] for n, d in DATASETS.items()]
    return table(["name", "what it is", "folder", "credit"], rows)


PARTS = {"options": options, "python names": python_names, "data sets": data_sets}


def on_files(files: Any, config: Any) -> None:
    for name in ("CONTRIBUTING.md", "CHANGELOG.md"):
        text = Path(config.config_file_path).with_name(name).read_text("utf-8")
        text = text.replace("](docs/", "](").replace("](CHANGELOG.md", "](changelog.md")
        files.append(File.generated(config, name.lower(), content=text))


def on_page_markdown(markdown: str, **context: Any) -> str:
    for name, make in PARTS.items():
        if (mark := f"<!-- {name} -->") in markdown:
            markdown = markdown.replace(mark, make())
    return markdown
