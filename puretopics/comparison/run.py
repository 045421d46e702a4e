"""Train every method of a plan on one split, and measure them all alike."""

from collections import defaultdict
from dataclasses import dataclass
from functools import partial

import numpy as np

from puretopics.advice import Message, Setting
from puretopics.comparison import coherence, methods, metrics, plateau
from puretopics.comparison.corpus import UNLABELLED, Prepared, split
from puretopics.comparison.perplexity import Completion
from puretopics.comparison.plan import TITLES, Plan
from puretopics.comparison.results import Comparison, Pair
from puretopics.errors import PureTopicsError
from puretopics.options import Progress, silent


@dataclass(frozen=True, eq=False)
class Evaluator:
    """Measures a model that was trained on `train`. Every document of `corpus` has a known word."""

    corpus: Prepared
    train: Prepared
    #: None if no documents are held out.
    completion: Completion | None = None

    def measure(self, model: methods.Trained) -> tuple[dict[str, float], np.ndarray]:
        """The scores, and each document's topic."""
        top = metrics.top_columns(model.topic_word, self.train)
        topics = model.label(self.corpus)
        scores = {
            "seconds": model.seconds,
            "npmi": coherence.npmi(top, self.corpus),
            "c_v": coherence.c_v(top, self.corpus),
            "diversity": metrics.diversity(top),
            "perplexity": np.nan,
        }
        if self.completion and model.generative:
            scores["perplexity"] = self.completion.perplexity(model.topic_word)
        if self.corpus.labels is not None:
            scores |= metrics.agreement(self.corpus.labels, topics)
        return scores, topics


def run(corpus: Prepared, plan: Plan, progress: Progress = silent) -> Comparison:
    """Hold out a tenth of the documents, and train and measure each method once a seed."""
    if corpus.vectors is not None:
        plan = plan.with_words_alone()
    train, test = split(corpus)
    if len(train) < plan.n_topics:
        raise PureTopicsError(
            f"k={plan.n_topics} is more topics than the {len(train):,} documents with a known word "
            "that remain when a tenth is held out. Lower ",
            Setting("n_topics"),
            ", or add documents.",
        )
    evaluator = Evaluator(corpus.filled(), train, Completion.of(train.counts, test.counts))
    runs = {}
    models = {}
    for name in plan.methods:
        runs[name], models[name] = _run_method(name, evaluator, plan, progress)
    ours = models["puretopics"][0].topic_word
    pairs = {name: _pair_topics(ours, models[name][0].topic_word, train) for name in plan.methods[1:]}
    passes = [model.passes or 0 for model in models["lda"]]
    notes = [_training_note(plan, models["lda"]), *_corpus_notes(corpus, runs), *_method_notes(models)]
    return Comparison(plan, len(train), len(test), len(corpus.vocabulary), runs, pairs, passes, notes)


def _run_method(
    name: str, evaluator: Evaluator, plan: Plan, progress: Progress
) -> tuple[dict[str, list[float]], list[methods.Trained]]:
    """Each measure's values, and the models, a seed each."""
    method = partial(methods.fit_lda, passes=plan.lda_passes) if name == "lda" else methods.METHODS[name]
    progress(f"{TITLES[name]}: warming up")
    methods.warm_up(name, evaluator.train, plan.n_topics)
    runs: dict[str, list[float]] = defaultdict(list)
    models = []
    labelings = []
    for seed in range(plan.seeds):
        progress(f"{TITLES[name]}: seed {seed + 1} of {plan.seeds}")
        models.append(method(evaluator.train, plan.n_topics, seed, 1))
        scores, topics = evaluator.measure(models[-1])
        labelings.append(topics)
        for measure, score in scores.items():
            runs[measure].append(score)
    return {**runs, "stability": [metrics.stability(labelings)]}, models


def _pair_topics(ours: np.ndarray, theirs: np.ndarray, train: Prepared) -> list[Pair]:
    our_words = _top_words(ours, train)
    their_words = _top_words(theirs, train)
    partners, similarities = metrics.match_topics(ours, theirs)
    return [
        Pair(topic, our_words[topic], partner, their_words[partner], float(similarities[topic]))
        for topic, partner in enumerate(partners.tolist())
    ]


def _top_words(topic_word: np.ndarray, train: Prepared) -> list[list[str]]:
    return [[train.vocabulary.words[column] for column in row] for row in metrics.top_columns(topic_word, train)]


def _training_note(plan: Plan, models: list[methods.Trained]) -> str:
    if plan.lda_passes is not None:
        return f"gensim LDA passes: {plan.lda_passes}, as asked; it may not have reached a plateau."
    passes = ", ".join(str(model.passes) for model in models)
    if any(model.capped for model in models):
        return Message(
            f"gensim LDA passes: {passes}. It was still improving at the cap of {plateau.MOST_PASSES}; "
            "give it more with ",
            Setting("lda_passes"),
            ".",
        )
    return f"gensim LDA passes, to a plateau: {passes}."


def _corpus_notes(corpus: Prepared, runs: dict[str, dict[str, list[float]]]) -> list[str]:
    notes = list(corpus.notes)
    if corpus.vectors is not None:
        notes.append('Only puretopics had the vectors. "words alone" is puretopics without them.')
    filled = corpus.filled()
    if empty := len(corpus) - len(filled):
        notes.append(f"Documents left out for having no known word: {empty:,}.")
    if filled.labels is not None and (unlabelled := int((filled.labels == UNLABELLED).sum())):
        notes.append(f"Documents without a label, left out of NMI, ARI and accuracy: {unlabelled:,}.")
    if corpus.vocabulary.source.is_matrix:
        notes.append("Counts have no word order, so coherence takes each whole document as one window.")
    if np.isnan(runs["puretopics"]["perplexity"]).any():
        notes.append("The held-out documents are too short to halve, so there is no perplexity.")
    if len(runs["puretopics"]["seconds"]) == 1:
        notes.append("Stability needs two seeds or more.")
    return notes


def _method_notes(models: dict[str, list[methods.Trained]]) -> list[str]:
    notes = []
    for name, fits in models.items():
        if not fits[0].generative:
            notes.append(f"{TITLES[name]} gives words no probabilities, so it has no perplexity.")
        notes += dict.fromkeys(Message(f"{TITLES[name]}: ", warning) for fit in fits for warning in fit.warnings)
    return notes
