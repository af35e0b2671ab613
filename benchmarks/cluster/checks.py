"""What the checks share: a small problem for the command, and the record of what failed."""

import time
from pathlib import Path

import alignviz

from .libraries import ROOT

INPUTS = [ROOT / "examples" / name for name in ("novel.tsv", "noisy-copy.tsv", "candidates.tsv")]
failures = []


def report(what, holds, detail=""):
    print(f"| {what} | {'yes' if holds else '**no**'} | {' '.join(str(detail).split())[-400:]} |")
    if not holds:
        failures.append(what)


def heading(title):
    print(f"\n| {title} | holds | |\n|---|---|---|")


def command(library, ranks, *flags):
    a, b, candidates = INPUTS
    words = [library.python, "-m", "alignviz", "align", a, b, "--candidates", candidates]
    return [*map(str, words), "--method=bp", f"--ranks={ranks}", *map(str, flags)]


def has_the_pairs_of_one_process(path: Path):
    if not path.exists():
        return False
    written = [tuple(line.split("\t")[:2]) for line in path.read_text().splitlines()[1:]]
    path.unlink()
    return written == [*alignviz.align(*INPUTS, "bp").mapping.items()]


def seconds_until(condition, most):
    """None if it does not come to pass."""
    started = time.monotonic()
    while not condition():
        if time.monotonic() - started > most:
            return None
        time.sleep(0.1)
    return time.monotonic() - started
