"""`infer` on problems whose right answers are known, judged by an independent script.

    python -m benchmarks.known [NAME ...]

Each row is one run of the command line, with only the inputs of its folder. The seconds and the
memory are those of that whole process. A row that misses a floor is marked, and fails the script.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from .judge import judge

SHARED = Path(os.environ.get("ALIGNVIZ_SHARED", Path(__file__).parents[2] / "shared"))
DATA = SHARED / "data"
WORM_SECONDS, SECONDS, GIGABYTES = 5, 60, 2


class Row(NamedTuple):
    name: str
    inputs: dict[str, Path | bool]
    """By keyword of `alignviz.align`."""
    floors: dict[str, float]
    complete: bool = True
    """Whether a node that the truth does not name has no partner."""
    seconds: float = SECONDS
    seed: int = 0
    calibration: float = 0.1
    """The largest error allowed, where the truth is complete."""


def folder(name: str, directed: bool = False, cross: bool = False) -> dict[str, Path | bool]:
    files = {each: each for each in ("a", "b", "a_nodes", "b_nodes", "candidates", "truth")}
    files |= {"pin": "seeds"} | ({"cross_edges": "cross"} if cross else {})
    paths = {role: DATA / "known" / name / f"{stem}.tsv" for role, stem in files.items()}
    return {role: path for role, path in paths.items() if path.exists()} | {"directed": directed}


def unpinned(name: str) -> dict[str, Path | bool]:
    return {role: value for role, value in folder(name).items() if role != "pin"}


def noisy_yeast(noise: str) -> dict[str, Path | bool]:
    names = {"a": "base.el", "b": f"noise{noise}.el", "truth": f"truth{noise}.tsv"}
    return {role: DATA / "noisy-yeast" / name for role, name in names.items()}


def rows() -> list[Row]:
    names = {"a": "yeast.el", "b": "human.el", "candidates": "blast.tsv.xz"}
    yeast = {r: DATA / "yeast-human" / n for r, n in (names | {"truth": "orthologues.tsv"}).items()}
    worm, larva, quick = "celegans-herm", "larva-subset", {"seconds": WORM_SECONDS}
    # One run's probabilities are shared with a mirror image. `calibration` pools many such runs.
    mirrored = quick | {"calibration": 1.0}
    return [
        Row(worm, folder(worm, True), {"right": 0.74}, **quick),
        Row(f"{worm}+cross", folder(worm, True, True), {"right": 0.80}, **quick),
        Row(larva, folder(larva, True), {"right": 0.83}),
        Row(f"{larva}+cross", folder(larva, True, True), {"right": 0.87}),
        Row("witvliet-1-2", folder("witvliet-1-2", True), {"right": 0.85}, **mirrored),
        *(
            Row(
                "witvliet-5-6", folder("witvliet-5-6", True), {"right": 0.92}, seed=seed, **mirrored
            )
            for seed in range(5)
        ),
        Row("calls-ls", folder("calls-ls", True), {"right": 0.86}, calibration=0.12),
        Row("douban", folder("douban"), {"right": 0.73, "hits_at_1": 0.82}),
        Row("douban-unpinned", unpinned("douban"), {"right": 0.65}),
        Row("acm-dblp", folder("acm-dblp"), {"right": 0.77}),
        Row("acm-dblp-unpinned", unpinned("acm-dblp"), {"right": 0.70}, seconds=2 * SECONDS),
        Row("foursquare-twitter", folder("foursquare-twitter"), {"right": 0.43}, False),
        Row("dbp15k-zh-en", folder("dbp15k-zh-en", True), {"right": 0.92}, False),
        Row("napabench-2way", folder("napabench-2way"), {"f1": 0.88}, False),
        Row("anatomy", folder("anatomy", True), {"f1": 0.88}),
        Row("yeast-human", yeast, {"count": 350, "kept_right": 260, "precision": 0.75}, False),
        *(Row(f"noisy-yeast-{n}", noisy_yeast(n), {"beside_auto": -0.02}) for n in ("05", "25")),
    ]


def measure(row: Row, scratch: Path, *flags: str) -> dict[str, float]:
    inputs, pairs = dict(row.inputs), scratch / "pairs.tsv"
    command = [sys.executable, "-m", "alignviz", "align", inputs.pop("a"), inputs.pop("b")]
    for keyword, value in inputs.items():
        flag = "--" + keyword.replace("_", "-")
        command += [flag] * value if isinstance(value, bool) else [flag, value]
    command += [*flags, "--seed", str(row.seed), "--json", "-o", pairs]
    started = time.perf_counter()
    with (scratch / "out.json").open("w") as output, (scratch / "log").open("w") as log:
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=output, stderr=log).pid, 0)
    seconds = time.perf_counter() - started
    if status:
        raise SystemExit((scratch / "log").read_text())

    # The judge takes the first line for a header, and some truths have none.
    lines = Path(inputs["truth"]).read_text().removeprefix("a\tb\n").splitlines()
    (scratch / "truth.tsv").write_text("\n".join(["a\tb", *lines]))
    figures = judge(pairs, scratch / "truth.tsv", inputs.get("pin"), row.complete)
    partnered = len({line.split("\t")[0] for line in lines})
    return figures | {
        "hits_at_1": json.loads((scratch / "out.json").read_text())["hits_at_1"],
        "count": round(figures["right"] * partnered),
        "seconds": seconds,
        "gigabytes": usage.ru_maxrss / 2**20,
    }


def misses(row: Row, figures: dict[str, float]) -> list[str]:
    floors = row.floors | {"sure_right": 0.9}
    ceilings = {"seconds": row.seconds, "gigabytes": GIGABYTES}
    ceilings |= {"calibration": row.calibration} if row.complete else {}
    return [name for name, floor in floors.items() if figures[name] < floor] + [
        name for name, ceiling in ceilings.items() if figures[name] > ceiling
    ]


def named(names: list[str]) -> list[Row]:
    """All the rows, if there are no names."""
    every = rows()
    if unknown := set(names) - (known := {row.name for row in every}):
        sys.exit(f"There is no problem {min(unknown)!r}. Choose among {', '.join(sorted(known))}.")
    return [row for row in every if not names or row.name in names]


def main() -> int:
    shown = [
        "right",
        "hits_at_1",
        "f1",
        "precision",
        "sure",
        "sure_right",
        "calibration",
        "seconds",
        "gigabytes",
    ]
    print(f"{'problem':20}", *(f"{name:>11}" for name in shown))
    failed = False
    for row in named(sys.argv[1:]):
        with tempfile.TemporaryDirectory() as scratch:
            figures = measure(row, Path(scratch), "--method", "infer", "--min-probability", "0")
            if "beside_auto" in row.floors:
                figures["beside_auto"] = (
                    figures["right"] - measure(row, Path(scratch), "--method", "auto")["right"]
                )
        more = [f"{name} {figures[name]:.3g}" for name in row.floors if name not in shown]
        missed = [f"MISSED: {name}" for name in misses(row, figures)]
        failed |= bool(missed)
        print(f"{row.name:20}", *(f"{figures[n]:11.4g}" for n in shown), *more, *missed, flush=True)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
