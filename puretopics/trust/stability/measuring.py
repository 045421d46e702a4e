"""Run the refits, and count what became of each topic."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from puretopics.documents.documents import Documents
from puretopics.errors import PureTopicsError
from puretopics.notices import Notify, log_notice
from puretopics.options import Progress, silent
from puretopics.output.standard_streams import Step
from puretopics.records import NO_STRATUM, Topic
from puretopics.shards.threads import serial_blas
from puretopics.trust.own_input import is_own_input
from puretopics.trust.stability.matching import Outcome, follow
from puretopics.trust.stability.pool import Pool
from puretopics.trust.stability.reference import Reference
from puretopics.trust.stability.refitting import Refitter, recall_known
from puretopics.trust.stability.results import Stability, TopicStability, Verdict

#: A topic with fewer units in the pool is not judged.
_FEWEST_UNITS = 5


@dataclass(frozen=True)
class Design:
    #: The refits with the model's own number of topics.
    resamples: int = 20
    #: What each refit sees: as many different documents as a bootstrap would.
    share: float = 0.632
    #: How far the other numbers of topics lie on each side, as shares of the model's; and the refits at each.
    distances: tuple[float, ...] = (0.1, 0.2)
    repeats: int = 2
    #: Of the resamples, a stable topic comes back in the first share, and an unstable one in less than the second.
    stable: float = 0.8
    unstable: float = 0.5
    #: A stable topic also comes back in this share of the refits at other numbers.
    nearby: float = 0.5

    def list_sizes(self, k: int, least: int) -> list[int]:
        """The number of topics in each refit."""
        steps = [max(1, round(k * distance)) for distance in self.distances]
        others = sorted(size for step in steps for size in (k - step, k + step) if size >= least)
        return [k] * self.resamples + others * self.repeats

    def judge(self, resamples: Sequence[bool], nearby: Sequence[bool]) -> Verdict:
        """From whether the topic came back in each."""
        if sum(resamples) < self.unstable * len(resamples):
            return Verdict.UNSTABLE
        if sum(resamples) < self.stable * len(resamples):
            return Verdict.DOUBTFUL
        return Verdict.STABLE if sum(nearby) >= self.nearby * len(nearby) else Verdict.DEPENDS_ON_K


DEFAULT = Design()


class _Refit(NamedTuple):
    k: int
    #: By the numbers of the topics that are tested.
    outcomes: dict[int, Outcome]


def measure_stability(
    documents: Documents, progress: Progress = silent, notify: Notify = log_notice, design: Design = DEFAULT
) -> Stability:
    """The model's seed draws the subsamples, so the same model and input give the same figures."""
    model = documents.model
    progress("Preparing the refits")
    pool = Pool.of(documents)
    if not len(pool):
        raise PureTopicsError(f"No {model.unit} has a word that the model knows, so nothing can be fitted again.")
    reference = Reference.of(model, pool)
    refitter = Refitter(model, pool, recall_known(documents, notify), documents.jobs)
    is_own = is_own_input(documents)
    # Other documents may lack some of the topics. A refit that had to find as many would cut up the rest.
    sizes = reference.fitted_sizes
    k = max(len(sizes) if is_own else int((sizes >= _FEWEST_UNITS).sum()), len(refitter.known), 1)
    tested = [topic.number for topic in model.topics if _can_test(topic, reference, k)]
    planned = design.list_sizes(k, max(2, len(refitter.known))) if tested else []
    with serial_blas():
        refits = _run_refits(refitter, reference, tested, planned, design.share, progress)
    same = [refit for refit in refits if refit.k == k]
    nearby = [refit for refit in refits if refit.k != k]
    topics = [_sum_up(model.topics[row], reference, same, nearby, design) for row in model.listed_rows]
    return Stability(
        topics=tuple(topics),
        n_topics=k,
        resamples=len(same),
        nearby_k=tuple(sorted(refit.k for refit in nearby)),
        failed=len(planned) - len(refits),
        share=design.share,
        unit=model.unit.value,
        units=len(pool),
        sampled=pool.is_sample,
        in_runs=pool.is_in_runs,
        own_input=is_own,
        without_vectors=model.vectors is not None and pool.vectors is None,
        without_groups=model.strata is not None and (pool.strata is None or bool((pool.strata == NO_STRATUM).all())),
    )


def _can_test(topic: Topic, reference: Reference, k: int) -> bool:
    """One topic alone comes back whatever the documents are. Corrections may have emptied a topic."""
    size = min(reference.find_members(topic.number).sum(), (reference.corrected == topic.number).sum())
    return size >= _FEWEST_UNITS and (k > 1 or topic.number in reference.parts)


def _run_refits(
    refitter: Refitter, reference: Reference, tested: list[int], sizes: list[int], share: float, progress: Progress
) -> list[_Refit]:
    """Those that the documents can support, which must be half of those with the first size."""
    refits = []
    failures = 0
    for number, k in enumerate(sizes):
        progress(Step(f"Refit {number + 1} of {len(sizes)}, with {k} topics", number / len(sizes)))
        random = np.random.default_rng([refitter.model.seed, number])
        drawn = refitter.pool.draw(share, random)
        try:
            labels = refitter.refit(drawn, k, seed=int(random.integers(2**31)))
        except PureTopicsError as error:
            if k == sizes[0]:
                failures += 1
            if failures > sizes.count(sizes[0]) / 2:
                raise PureTopicsError(
                    f"The stability cannot be measured: {share:.0%} of these documents are too few, or too short, "
                    f"to fit {k} topics again. Give more documents, or check a model with fewer topics."
                ) from error
            continue
        divided = refitter.divide(labels, drawn, reference.divisions)
        outcomes = {}
        for topic in tested:
            own = divided if topic in reference.parts else labels
            several = topic in reference.merged or topic in reference.taught
            outcomes[topic] = follow(reference.find_members(topic), own, reference.labels, several=several)
        refits.append(_Refit(k, outcomes))
    return refits


def _sum_up(
    topic: Topic, reference: Reference, same: list[_Refit], nearby: list[_Refit], design: Design
) -> TopicStability:
    number = topic.number
    origin = _find_origin(topic, reference)
    units = int((reference.corrected == number).sum())
    if not same or number not in same[0].outcomes:
        return TopicStability(number, topic.name or "", origin, units, Verdict.UNTESTED)
    resampled = [refit.outcomes[number] for refit in same]
    resized = [refit.outcomes[number] for refit in nearby]
    verdict = design.judge([one.has_returned for one in resampled], [one.has_returned for one in resized])
    if origin in ("corrected", "remainder"):
        verdict = Verdict.NOT_JUDGED
    is_about_k = verdict is Verdict.DEPENDS_ON_K or all(one.has_returned for one in resampled)
    fate, partner, times = _find_usual_fate(resized if is_about_k else resampled)
    return TopicStability(
        topic=number,
        name=topic.name or "",
        origin=origin,
        units=units,
        verdict=verdict,
        returns=sum(one.has_returned for one in resampled),
        nearby_returns=sum(one.has_returned for one in resized),
        overlap=float(np.mean([one.overlap for one in resampled])),
        fate=fate,
        partner=partner,
        fate_times=times,
        fate_at_nearby_k=is_about_k and fate is not None,
    )


def _find_origin(topic: Topic, reference: Reference) -> str:
    if topic.number in reference.taught:
        return "corrected"
    if topic.is_remainder:
        return "remainder"
    if topic.number in reference.merged:
        return "merged"
    if topic.number in reference.parts:
        return "split"
    return "known" if topic.anchors else "fitted"


def _find_usual_fate(outcomes: Sequence[Outcome]) -> tuple[str | None, int | None, int]:
    """Of the refits in which a topic did not come back: its commonest fate, its partner in that, and how often.

    To join one topic and to join another are two fates.
    """
    lost = [one for one in outcomes if not one.has_returned]
    if not lost:
        return None, None, 0
    fates = Counter((one.fate, one.partner if one.fate == "joins" else None) for one in lost)
    (fate, partner), times = fates.most_common(1)[0]
    if fate != "joins":
        partner = Counter(one.partner for one in lost if one.fate == fate).most_common(1)[0][0]
    return fate, partner, times
