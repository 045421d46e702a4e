"""What corrections teach, which rows teach most, and how sure a fit is of the rows that it has misfiled."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import compress

import numpy as np
import pandas
from scipy.sparse import csr_matrix, hstack
from sklearn.feature_extraction.text import TfidfTransformer
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.preprocessing import normalize

from benchmarks.common import Labelled, Setting, means, table
from puretopics import PureTopicModel, PureTopicsWarning
from puretopics.ingest.records import ReadOptions
from puretopics.ingest.text import TextOptions
from puretopics.ingest.vectors.minilm import MiniLM
from puretopics.options import FitOptions, silent
from puretopics.pipeline.job import Job
from puretopics.workspace import Workspace

MOST_DOCUMENTS = 5000
#: banking77 is cut down to so many of its classes.
BANKING_CLASSES = 25
CODED = 200
MORE_CODED = 300
#: The doubtful rows are also asked for so many at a time, with a correction after each.
ROUND = 50


@dataclass(frozen=True, eq=False)
class Case:
    name: str
    texts: list[str]
    #: Each document's class, by a name that no topic has.
    truth: np.ndarray
    tokenized: bool
    vectors: np.ndarray | None = None

    @property
    def title(self) -> str:
        return self.name + ("" if self.vectors is None else ", MiniLM")

    @property
    def n_classes(self) -> int:
        return len(set(self.truth))

    @cached_property
    def unguided(self) -> Workspace:
        return self.fit(self.n_classes)

    def fit(self, n_topics: int) -> Workspace:
        job = Job(self.texts, ReadOptions(embeddings=self.vectors), notify=silent)
        return Workspace.fit(job, TextOptions(tokenized=self.tokenized), FitOptions(n_topics))

    def draw(self, size: int, seed: int) -> np.ndarray:
        return np.random.default_rng(seed).permutation(len(self.texts))[:size]

    def list_cells(self, coded: np.ndarray) -> list[str]:
        return np.where(np.isin(np.arange(len(self.texts)), coded), self.truth, "").tolist()

    def score(self, found: np.ndarray, coded: np.ndarray) -> float:
        """The accuracy on the rows that were not coded."""
        return float(np.delete(found == self.truth, coded).mean())


@cache
def read_case(corpus: Labelled, with_vectors: bool) -> Case:
    if with_vectors:
        case = read_case(corpus, False)
        return replace(case, vectors=MiniLM(may_fetch=True).encode(case.texts))
    texts, labels = corpus.read()
    random = np.random.default_rng(0)
    rows = random.permutation(len(texts))
    if corpus.name == "banking77":
        rows = rows[np.isin(labels[rows], random.permutation(np.unique(labels))[:BANKING_CLASSES])]
    rows = rows[:MOST_DOCUMENTS]
    truth = np.array([f"class {label}" for label in labels[rows]])
    return Case(corpus.name, [texts[row] for row in rows], truth, corpus.tokenized)


def list_cases(setting: Setting) -> Iterator[Case]:
    for corpus in setting.corpora():
        yield read_case(corpus, False)
        yield read_case(corpus, True)


def name_rows(workspace: Workspace) -> np.ndarray:
    names = dict(zip(workspace.model.numbers, workspace.model.names, strict=True))
    return np.array([names.get(number, "") for number in workspace.find_topics().tolist()])


def answer_after(case: Case, coded: np.ndarray) -> np.ndarray:
    workspace = case.unguided
    workspace.correct(case.list_cells(coded))
    found = name_rows(workspace)
    workspace.undo()
    return found


def by_correcting(case: Case, coded: np.ndarray) -> float:
    return case.score(answer_after(case, coded), coded)


def by_examples(case: Case, coded: np.ndarray) -> float:
    frame = pandas.DataFrame({"text": case.texts, "code": case.list_cells(coded)})
    model = PureTopicModel(len(set(case.truth[coded])), tokenized=case.tokenized, examples_column="code")
    with warnings.catch_warnings(action="ignore", category=PureTopicsWarning):
        model.fit(frame, embeddings=case.vectors)
    return case.score(model.assign(frame, names=True, embeddings=case.vectors)["name"].fillna("").to_numpy(), coded)


def gather_features(case: Case) -> csr_matrix:
    """Tf-idf, the topics' probabilities at k and 2k, and any vectors, which teach much more when centred."""
    counts = case.unguided.units().stack([block.counts for block in case.unguided.units()])
    parts = [TfidfTransformer(sublinear_tf=True).fit_transform(counts)]
    parts += [workspace.find_probabilities() for workspace in (case.unguided, case.fit(2 * case.n_classes))]
    if case.vectors is not None:
        parts.append(normalize(case.vectors - case.vectors.mean(0)))
    return hstack(parts, "csr")


def by_regression(case: Case, features: csr_matrix, coded: np.ndarray) -> float:
    regression = LogisticRegression(C=10, class_weight="balanced", max_iter=300).fit(features[coded], case.truth[coded])
    return case.score(regression.predict(features), coded)


def corrections(setting: Setting) -> str:
    rows = []
    for case in list_cases(setting):
        features = gather_features(case)
        samples = [case.draw(CODED, seed) for seed in range(setting.seeds)]
        runs = [
            [by_correcting(case, rows), by_examples(case, rows), by_regression(case, features, rows)]
            for rows in samples
        ]
        ours, *others = np.mean(runs, axis=0).tolist()
        rows.append([case.title, ours, *others, ours - max(others)])
    return table(["corpus", "`correct`", "`--examples-column`", "logistic regression", "lead"], [*rows, means(rows)])


def find_majorities(case: Case) -> np.ndarray:
    """(documents,): the commonest class in each one's unguided topic."""
    topics = case.unguided.find_topics()
    return pandas.Series(case.truth).groupby(topics).transform(lambda classes: classes.mode()[0]).to_numpy()


def in_rounds(case: Case) -> tuple[np.ndarray, np.ndarray]:
    """The answers, and the rows that were coded."""
    workspace = case.unguided
    coded = np.empty(0, int)
    for _ in range(CODED // ROUND):
        coded = np.r_[coded, workspace.find_doubtful(ROUND)]
        workspace.correct(case.list_cells(coded))
    found = name_rows(workspace)
    for _ in range(CODED // ROUND):
        workspace.undo()
    return found, coded


def doubtful(setting: Setting) -> str:
    rows = []
    for case in list_cases(setting):
        chosen = case.unguided.find_doubtful(CODED)
        after_rounds, in_turn = in_rounds(case)
        samples = [case.draw(MORE_CODED, seed) for seed in range(setting.seeds)]
        # Doubtful rows are hard ones, so every method is scored without them.
        unscored = np.concatenate([chosen, in_turn, *samples])
        at_random = [
            float(np.mean([case.score(answer_after(case, sample[:size]), unscored) for sample in samples]))
            for size in (CODED, MORE_CODED)
        ]
        by_doubt = [case.score(found, unscored) for found in (answer_after(case, chosen), after_rounds)]
        is_misfiled = find_majorities(case) != case.truth
        misfiled = [float(is_misfiled.mean()), float(is_misfiled[chosen].mean())]
        rows.append([case.title, *at_random, *by_doubt, *misfiled])
    header = ["corpus", f"{CODED} random", f"{MORE_CODED} random", f"{CODED} doubtful", f"in rounds of {ROUND}"]
    return table([*header, "misfiled: of all", "of the doubtful"], [*rows, means(rows)])


def caution(setting: Setting) -> str:
    rows = []
    for case in list_cases(setting):
        workspace = case.unguided
        has_topic = workspace.find_topics() >= 0
        is_misfiled = (find_majorities(case) != case.truth)[has_topic]
        job = Job(case.texts, ReadOptions(embeddings=case.vectors), notify=silent)
        untempered = Workspace(replace(workspace.model, caution=0.0), job)
        chances = [each.find_probabilities().max(1)[has_topic] for each in (untempered, workspace)]
        sure = [float((own[is_misfiled] > 0.95).mean()) for own in chances]
        rows.append([case.title, *sure, *(float(roc_auc_score(~is_misfiled, own)) for own in chances)])
    header = ["corpus", "misfiled over 0.95: untempered", "tempered", "AUC: untempered", "tempered"]
    return table(header, [*rows, means(rows)])


def count_moved(case: Case, held_back: str) -> list[float] | None:
    """Of the earlier documents: those that an update moves; and with `freeze`, to an old topic and to a new one."""
    is_earlier = (case.truth != held_back) & (np.arange(len(case.texts)) % 2 == 0)
    earlier, later = (list(compress(case.texts, chosen)) for chosen in (is_earlier, ~is_earlier))
    with warnings.catch_warnings(action="ignore", category=PureTopicsWarning):
        model = PureTopicModel(case.n_classes - 1, tokenized=case.tokenized).fit(earlier)
        before = model.predict(earlier)
        thawed = model.partial_fit(later, add_topics=True).predict(earlier)
        if model.n_topics_ < case.n_classes:
            return None
        frozen = model.undo().partial_fit(later, add_topics=True, freeze=True).predict(earlier)
    is_new = frozen >= case.n_classes - 1
    return [float(np.mean(part)) for part in (thawed != before, (frozen != before) & ~is_new, is_new)]


def freeze(setting: Setting) -> str:
    rows = []
    for corpus in setting.corpora():
        case = read_case(corpus, False)
        classes, sizes = np.unique(case.truth, return_counts=True)
        held_back = classes[np.argsort(-sizes, kind="stable")[: setting.seeds]]
        if runs := list(filter(None, (count_moved(case, name) for name in held_back))):
            rows.append([case.name, len(runs), *np.mean(runs, axis=0).tolist()])
    header = ["corpus", "runs", "`--add-topics`", "with `--freeze`: to an old topic", "to a new one"]
    return table(header, [*rows, means(rows)])
