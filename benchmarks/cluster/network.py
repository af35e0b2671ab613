"""Three hosts over TCP, with and without a delay, against one process and the cost model."""

import json
import sys

import numpy as np

from ..mpi import on_ranks, on_threads, prepared
from .checks import failures
from .faults import with_host_file
from .hosts import NAMES

DELAY = 0.001
# One-way trips in a collective call among three ranks.
TRIPS = 2
# Each run's scale and settings. NSD's default auction on ranks is not the one on threads.
SIZES = {
    "bp": (0.15, {"iterations": 100}),
    "klau": (0.2, {}),
    "nsd": (0.1, {"auction": "adaptive", "complete": False}),
    "infer": (0.1, {}),
}


def check(hosts, library):
    print(f"\n| {library.name}, three hosts | same pairs | calls | MB received | no delay ", end="")
    print(f"| {DELAY * 1000:g} ms each way | added | model |\n" + "|---" * 8 + "|")
    environment = with_host_file(hosts, library)
    for name, (scale, changes) in SIZES.items():
        expected, runs = on_threads(*prepared(name, scale, **changes)).mate, []
        for hosts.switch.delay in (DELAY, 0.0):
            status, said = hosts.run(NAMES[0], [library.python, "-m", __name__, name], environment)
            if status:
                raise SystemExit(said)
            runs.append(json.loads(said.splitlines()[-1]))
        delayed, plain = runs
        same = all(np.array_equal(each["mate"], expected) for each in runs)
        failures.extend([] if same else [name])
        added, model = delayed["seconds"] - plain["seconds"], plain["calls"] * TRIPS * DELAY
        print(
            f"| {name} | {'yes' if same else '**no**'} | {plain['calls']:,} "
            f"| {plain['bytes'] / 1e6:,.0f} | {plain['seconds']:.1f} s "
            f"| {delayed['seconds']:.1f} s | {added:.1f} s | {model:.1f} s |"
        )


def _run_on_host(name):
    scale, changes = SIZES[name]
    _, solution, usage = on_ranks(name, scale, len(NAMES), **changes)
    received, calls = np.max([np.sum([*each.traffic.values()], axis=0) for each in usage], axis=0)
    figures = {"seconds": max(each.seconds for each in usage), "mate": solution.mate.tolist()}
    print(json.dumps(figures | {"bytes": int(received), "calls": int(calls)}))


if __name__ == "__main__":
    _run_on_host(sys.argv[1])
