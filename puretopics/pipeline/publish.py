"""Turn the outcome of a search into the tables of a model."""

from dataclasses import dataclass

import numpy as np

from puretopics.advice import Message, without_subjects
from puretopics.mixture.em import EMResult
from puretopics.mixture.likelihood import Likelihood, WordPrior
from puretopics.mixture.mixture import Mixture
from puretopics.mixture.stats import SufficientStats, Sums
from puretopics.model.fitted import Parameters
from puretopics.records import VectorSpace

#: The subject of the note that refinement did not settle.
CONVERGENCE = "convergence"


@dataclass(frozen=True, eq=False)
class Result:
    """What a fit found, before its topics are put in order."""

    mixture: Mixture[Sums]
    parameters: Parameters
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    #: As in `Start`.
    rank: int | None = None
    supported: int | None = None
    vectors: VectorSpace | None = None
    habits: np.ndarray | None = None


def refined_parameters(mixture: Mixture[Sums], likelihood: Likelihood, prior: WordPrior) -> Parameters:
    """The topics as their documents show them."""
    sums = mixture.stats
    distributions, evidence = likelihood.published(sums.counts, sums.sufficient(), prior)
    anchors = mixture.anchors(len(prior.frequency))
    if anchors is not None:
        evidence = evidence + anchors
    return Parameters.of(distributions, sums.documents + 1e-3, evidence)


def assembled_parameters(expected: SufficientStats, likelihood: Likelihood, prior: WordPrior) -> Parameters:
    """The topics as they were assembled, with just enough of the corpus's words to rule none out."""
    table = expected.counts / np.maximum(expected.counts.sum(1, keepdims=True), 1e-300)
    table += 1e-3 * (prior.frequency + 1e-3 / len(prior.frequency))
    evidence = likelihood.log_probabilities(expected, prior).evidence()
    weights = expected.documents / expected.documents.sum() + 1e-9
    return Parameters.of(table / table.sum(1, keepdims=True), weights, evidence)


def convergence_notes(estimate: EMResult, earlier: tuple[str, ...]) -> tuple[str, ...]:
    """The notes, with what they say of convergence brought up to date."""
    notes = without_subjects(earlier, CONVERGENCE)
    if estimate.converged:
        return notes
    passes = "1 pass" if estimate.passes == 1 else f"{estimate.passes} passes"
    note = Message(
        f"Refinement stopped at its limit of {passes}, "
        f"with {100 * estimate.moved:.2g}% of the documents still changing topic.",
        technical=True,
        subject=CONVERGENCE,
    )
    return (*notes, note)
