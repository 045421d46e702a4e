"""One refit: the pipeline of a fit on a subsample of the pool, with the model's own options."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from puretopics.advice import Caution
from puretopics.documents.documents import Documents
from puretopics.documents.sample import TopicSample
from puretopics.errors import PureTopicsError
from puretopics.ingest.repeats.footers import blank_footers
from puretopics.ingest.units import Unit
from puretopics.model import inference
from puretopics.model.decision import Rivals
from puretopics.model.fitted import Fitted
from puretopics.model.judging import ShardJudge
from puretopics.notices import Notify, quoted
from puretopics.options import FitOptions
from puretopics.pipeline.fit import fit_counts
from puretopics.pipeline.known import Known
from puretopics.shards.local import LocalCorpus
from puretopics.taxonomy.dividing import Divider
from puretopics.taxonomy.knowledge import Knowledge, find_examples
from puretopics.trust.stability.matching import gather
from puretopics.trust.stability.pool import Pool
from puretopics.trust.stability.reference import Division

#: The different units that each part of a split needs.
_FEWEST_IN_A_PART = 2


@dataclass(frozen=True, eq=False)
class Refitter:
    model: Fitted
    pool: Pool
    known: Sequence[Known]
    jobs: int | None

    def refit(self, drawn: np.ndarray, k: int, seed: int) -> np.ndarray:
        """(units,): the topic of each, drawn or not, in a fit of those `drawn`; or `NO_TOPIC`."""
        model = self.model
        pool = self.pool
        counts = pool.counts[drawn]
        given = [table.indices for topic in self.known for table in (topic.keywords, topic.examples)]
        columns = np.unique(np.concatenate([counts.indices, *given]))
        known = [Known(topic.name, topic.keywords[:, columns], topic.examples[:, columns]) for topic in self.known]
        options = FitOptions(
            n_topics=k,
            mode=model.mode,
            refine=model.refined,
            order=model.order,
            seed=seed,
            vectors=None if pool.vectors is None or model.vectors is None else model.vectors.source,
            sentences=model.unit is Unit.SENTENCE,
        )
        vocabulary = {"words": [model.words[column] for column in columns]}
        with LocalCorpus.of_counts(
            counts[:, columns], self.jobs, pool.take_vectors(drawn), pool.take_strata(drawn)
        ) as corpus:
            refitted = fit_counts(corpus, vocabulary, options, known=known, strata=model.strata)
        return inference.best_rows(refitted, pool.counts[:, columns], pool.vectors, pool.strata)

    def divide(self, labels: np.ndarray, drawn: np.ndarray, divisions: Sequence[Division]) -> np.ndarray:
        """A refit's labels after the person's splits, each made in whatever the refit has in place of that topic."""
        labels = labels.copy()
        for members, parts in divisions:
            inside = np.isin(labels, gather(members, labels, several=True))
            rivals = self._find_parts(inside & drawn, parts)
            if rivals is not None:
                shard = self.pool.make_shard(inside)
                labels[inside] = labels.max() + 1 + ShardJudge.of(self.model, shard).score(rivals).argmax(1)
        return labels

    def _find_parts(self, chosen: np.ndarray, parts: int) -> Rivals | None:
        """None if these units are too few or too alike."""
        counts = self.pool.counts[chosen]
        rows = np.zeros(counts.shape[0], int)
        sample = TopicSample.of(
            self.model, counts, self.pool.take_vectors(chosen), rows, len(rows), self.pool.take_strata(chosen)
        )
        if len(np.unique(sample.hashes)) < _FEWEST_IN_A_PART * parts or len(np.unique(counts.indices)) < parts:
            return None
        with Divider.of(sample, self.model) as divider:
            em, estimate = divider.divide(parts)
        stats = estimate.stats
        evidence = np.zeros((len(self.model.words), len(estimate)), np.float32)
        evidence[divider.columns] = em.likelihood.log_probabilities(stats, em.prior).evidence()
        sizes = np.maximum(stats.documents, 1e-9)
        counts = np.zeros((len(estimate), len(self.model.words)))
        counts[:, divider.columns] = stats.counts
        return Rivals.of(estimate.mixture.topics, sizes / sizes.sum(), evidence, replace(stats, counts=counts))


def recall_known(documents: Documents, notify: Notify) -> list[Known]:
    """The fit's known topics. The model does not hold their examples, so those are read from the documents."""
    model = documents.model
    request = model.request
    keywords = {name: list(words) for name, words in request.known_topics.items()}
    if request.examples_column is not None:
        knowledge = Knowledge(keywords, request.examples_column)
        for batch in documents.source:
            coded = batch.rows(find_examples(batch, request.examples_column))
            if len(coded):
                knowledge.collect(model.unit.cut(blank_footers(coded, model.footers)))
        try:
            return knowledge.encode(model.vocabulary)[0]
        except PureTopicsError:
            column = quoted(request.examples_column)
            notify(Caution(f"The input has no examples in a column {column}, so the refits had to do without them."))
    return Knowledge({name: words for name, words in keywords.items() if words}).encode(model.vocabulary)[0]
