"""The training loop: let the likely pairs vote, take in new pairs, and fit the weights again."""

from dataclasses import dataclass

from ...model.candidates import Candidates
from .beliefs import Beliefs
from .known_pairs import KnownPairs
from .own_pairs import OwnPairs
from .scorer import Scorer
from .seeds.base import Seeds
from .task import Task

GROWTH = 1.01


@dataclass(frozen=True, eq=False)
class Trained:
    seeds: Seeds
    scorer: Scorer
    beliefs: Beliefs
    agreed: Candidates | None
    """How often searches or copies found each pair. It is blended into the probabilities."""


def train(task: Task, seeds: Seeds) -> Trained:
    """From the fewest rounds to the most, for as long as the likely pairs multiply."""
    evidence = task.evidence
    scorer = Scorer(
        evidence, lambda each: each.follows_matching or each in seeds.leads[:1], seeds.left_out
    )
    labels = (OwnPairs if seeds.leads else KnownPairs)(task, seeds, scorer)
    beliefs, rounds, most = labels.beliefs, labels.rounds, 0.0
    for done in range(1, rounds.stop):
        task.control.report("Weighing the evidence", done - 1, max(done, rounds.start))
        scorer.learn(beliefs.votes(), task.team)
        for each in (beliefs, *labels.copies):
            each.reconsider(scorer, task.settings.top_k or labels.proposals, task.team)
        labels.fit()
        found = float(beliefs.chances @ beliefs.chances)
        if task.control.should_stop() or (done in rounds and found < GROWTH * most):
            break
        most = max(most, found)
    return Trained(seeds, scorer, *labels.finish())
