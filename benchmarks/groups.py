"""How many nodes `alignviz group` gets right, and how its time grows and divides.

    python -m benchmarks.groups [known] [growth] [ranks] [--only NAME ...] [--keep DIR]

`known` runs the command on problems with known groups, and measures its table with none of
alignviz's code. `growth` groups 10 and 40 generated brains. `ranks` groups 8 of them on one MPI
rank and on two, with one thread each. ALIGNVIZ_SHARED names the folder that holds `data`.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from itertools import combinations
from pathlib import Path

import pandas as pd

from alignviz.api.groups.group import run
from alignviz.examples.series import series_networks
from alignviz.model.settings import Settings
from alignviz.runtime.control import Control

from .known import DATA

_WORMS = [
    *(word for n in range(1, 9) for word in (f"worm{n}.tsv", f"--nodes=worm{n}_nodes.tsv")),
    "--directed", "--one-per-network",
]  # fmt: skip
PROBLEMS = {
    **{
        f"napabench-{name}": (
            f"groups/napabench-{name}",
            [*(f"{each}.tsv" for each in "abcdefgh"[:count]), "--candidates=candidates.tsv.xz"],
        )
        for name, count in (("5way", 5), ("8way", 8), ("duplicated", 2))
    },
    "eight-worms+cell": ("groups/eight-worms", [*_WORMS, "--pin=one-known-cell.tsv"]),
    "eight-worms": ("groups/eight-worms", _WORMS),
    "yeast-human": ("yeast-human", ["yeast.el", "human.el", "--candidates=blast.tsv.xz"]),
}


def read(path: Path) -> pd.DataFrame:
    return pd.read_table(path, dtype=str, keep_default_na=False)


def pairs_in(table: pd.DataFrame) -> set[frozenset]:
    """Of nodes that share a group and are of different networks."""
    groups = (zip(rows.network, rows.node, strict=True) for _, rows in table.groupby("group"))
    return {frozenset(t) for each in groups for t in combinations(each, 2) if t[0][0] != t[1][0]}


def judge(found: pd.DataFrame, folder: Path) -> str:
    """A member is right if it truly belongs with half of its group's members of other networks."""
    pairs = judged = pairs_in(found)
    if (folder / "truth.tsv").exists():
        known = pairs_in(read(folder / "truth.tsv"))
    else:
        # Orthologues are known only of some genes, so only those count among the sure members.
        listed = read(folder / "orthologues.tsv").to_numpy()[:, :2]
        known = {frozenset([("yeast", a), ("human", b)]) for a, b in listed}
        genes = {("yeast", a) for a in listed[:, 0]}
        judged = {pair for pair in pairs if pair & genes}
    votes = pd.DataFrame(
        [(*member, pair in known) for pair in judged for member in pair],
        columns=["network", "node", "right"],
    )
    members = votes.groupby(["network", "node"], as_index=False).mean().merge(found)
    sure, right = members.right[members.probability.astype(float) >= 0.9], len(pairs & known)
    precision, f1 = right / max(len(pairs), 1), 2 * right / (len(pairs) + len(known))
    return f"{right:,} | {precision:.3f} | {f1:.3f} | {len(sure):,} | {(sure >= 0.5).mean():.1%}"


def known(names: list[str], keep: Path) -> None:
    print("| problem | right pairs | precision | F1 | sure | right of those | seconds | GB |")
    for name in names:
        folder, output = DATA / PROBLEMS[name][0], keep.absolute() / f"{name}.tsv"
        if not folder.exists():
            print(f"| {name} | needs {folder} |")
            continue
        command = [sys.executable, "-m", "alignviz", "group", *PROBLEMS[name][1], "-o", str(output)]
        started = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)
        _, process.returncode, usage = os.wait4(process.pid, 0)
        if process.returncode:
            raise SystemExit(f"{name} failed: {' '.join(command)}")
        spent = f"{time.perf_counter() - started:.0f} | {usage.ru_maxrss * 1024 / 1e9:.2f}"
        print(f"| {name} | {judge(read(output), folder)} | {spent} |", flush=True)


def generated(count: int, cells: int, **settings: int) -> float:
    groups = run(series_networks(0, count, cells), Settings("infer", **settings), Control(), {})
    seconds, pairs, f1 = groups.seconds["total"], len(groups.grouping.runs), groups.metrics["f1"]
    print(f"{count} networks, {pairs} pairs, {settings}: {seconds:.1f} s, F1 {f1:.3f}")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["known", "growth", "ranks"])
    parser.add_argument("--only", nargs="+", default=[*PROBLEMS], choices=PROBLEMS)
    parser.add_argument("--keep", type=Path, help="a folder for the tables of groups")
    arguments = parser.parse_args()
    generated(2, 90)  # So that no timing includes compiling.
    if "known" in arguments.parts:
        with tempfile.TemporaryDirectory() as folder:
            known(arguments.only, arguments.keep or Path(folder))
    if "growth" in arguments.parts:
        print(f"40 networks against 10: {generated(40, 90) / generated(10, 90):.1f} times as long")
    if "ranks" in arguments.parts:
        one, two = (generated(8, 200, ranks=ranks, threads=1) for ranks in (1, 2))
        print(f"Two ranks against one: {one / two:.2f} times as fast")


if __name__ == "__main__":
    main()
