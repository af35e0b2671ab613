"""The colours of every view. Hues come from Okabe and Ito's colour-blind-safe set.

No meaning rests on hue alone: marks also differ in shape, and edges in dash.
"""

import numpy as np

INK = "#1f2937"
MUTED = "#5f6b7c"
RULE = "#e2e6ec"
ACCENT = "#0b66a8"
MATCHED = "#d55e00"
PINNED = "#009e73"
PRUNED = "#1f2937"
PRUNED_AREA = "#d6d3ce"
SELECTED = "#b5338a"
CONSERVED = "#3d4c63"
ONLY_A = "#e69f00"
ONLY_B = "#56b4e9"
BOTH = "#d5dbe4"
CLEAR = "#ffffff00"
FAINT = "#b4bcc8"

categories = [
    ("#0072b2", "circle"), ("#d55e00", "square"), ("#009e73", "triangle"),
    ("#cc79a7", "inverted_triangle"), ("#e69f00", "hex"), ("#56b4e9", "plus"),
    ("#1f2937", "star"),
]  # fmt: skip
"""A colour and a marker for each."""
blues = ["#dcebf6", "#a5cbe6", "#559ccc", "#1763a6", "#0a2a5e"]
oranges = ["#fdeed3", "#f5c664", "#e69f00", "#a86400", "#5e3500"]


def ramp(stops: list[str], count: int) -> list[str]:
    """`count` colours that pass evenly through `stops`."""
    channels = np.array([list(bytes.fromhex(stop[1:])) for stop in stops]).T
    places, knots = np.linspace(0, 1, count), np.linspace(0, 1, len(stops))
    mixed = np.array([np.interp(places, knots, channel) for channel in channels]).T
    return ["#" + bytes(colour).hex() for colour in mixed.round().astype(np.uint8)]
