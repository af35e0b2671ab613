"""What the dashboard and the report say of a transfer."""

import pandas as pd

from ..api.findings.transfer import LEAST_TESTED


def accuracy_sentences(accuracy: pd.DataFrame) -> list[str]:
    """From `Alignment.transfer_accuracy`."""
    tested = accuracy[accuracy["nodes"] > 0]
    sentences = [
        f"Carried to {row.network}, {row.accuracy:.0%} of the values are right on {row.nodes:,} "
        f"nodes that have their own, against {row.by_chance:.0%} by chance."
        for row in tested.itertuples()
    ]
    if accuracy["hidden"].any():
        sentences.append(
            "The column was evidence, so those nodes were aligned again with their values hidden."
        )
    if accuracy["nodes"].min() < LEAST_TESTED:
        sentences.append(
            "Too few pairs have values on both sides to learn from, so a value can only be given "
            "the probability of its pair."
        )
    return sentences
