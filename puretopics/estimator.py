"""The library's front door: a thin scikit-learn estimator over a workspace."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, fields, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from puretopics.advice import Setting
from puretopics.errors import PureTopicsWarning
from puretopics.ingest.records import ReadOptions
from puretopics.ingest.text import TextOptions
from puretopics.ingest.units import Unit
from puretopics.ingest.vectors.encoders import Encoder
from puretopics.model.file import FileChangedError
from puretopics.model.fitted import Fitted
from puretopics.model.request import REMEMBERED_READING
from puretopics.model.top_words import top_words
from puretopics.notices import log_notice
from puretopics.options import FitOptions, require_whole
from puretopics.output.atomic import PathName, atomic_write, check_output
from puretopics.pipeline.job import Job
from puretopics.pipeline.vector_input import locate_encoder
from puretopics.tables import topics as tables
from puretopics.tables.columns import Extras
from puretopics.tables.listing import Query
from puretopics.taxonomy.knowledge import Knowledge
from puretopics.taxonomy.subjects import COLUMNS
from puretopics.trust.check import Check
from puretopics.workspace import Workspace

if TYPE_CHECKING:
    import pandas


class PureTopicModel(TransformerMixin, BaseEstimator):
    """A topic model with one topic a document, fitted by the method of moments.

    Wherever documents are taken, they may be strings, token lists, a DataFrame, a count matrix, a gensim
    corpus, a generator or `pathlib.Path`s. `vocabulary` names the columns of counts.

    Parameters
    ----------
    n_topics : int or "auto"
    mode : "auto", "exact" or "robust"
        "exact" trusts the model's own likelihood, "robust" tempers it for real text, and "auto" tests which.
    refine : bool
        False stops after the method of moments.
    random_state : int
        Seeds the start of the eigenvector search. None is taken as 0: a fit is always repeatable.
    order : "auto" or "full"
        "full" forces one problem of `n_topics` coins, which "auto" uses only for dependent topics.
    n_jobs : int, optional
        Threads; all cores by default. The topics are the same for any number.
    text_column, id_column : str, optional
        For tables, where they are not evident. `text_column` may be a list, to join several.
    tokenized, language, stop_words, normalize, phrases, min_df, max_df, max_words
        How text becomes words; see docs/languages.md.
    keep_repeats : bool
        True lets signatures, copies, quoted replies and @handles shape the topics; see docs/repeats.md.
    known_topics : mapping of names to keywords, optional
        These become the first topics. `examples_column` names a column in which some rows have their topic.
    tree : bool
        Also look for subtopics, which takes a few times as long as the fit.
    encoder : "minilm", "wordllama", a sentence-transformers name or folder, or an object with `encode`, optional
        Uses document vectors beside the words. For your own, give any method `embeddings`. See docs/vectors.md.
    input_format, encoding, delimiter, sheet, header_row
        How files are read, where that is not evident; see docs/inputs.md.
    passages : bool
        For long documents: fit one topic a passage. `transform` then gives the topics' shares of each document,
        and `predict` the largest; see docs/passages.md.
    sentences : bool
        For texts with several themes each, such as survey answers: fit one topic a sentence or clause. `assign`
        then gives all of a document's topics, and shares are of the documents that mention one; see docs/themes.md.
    speaker : str or list of str, optional
        Whose words are read in conversations: a name, "user", "assistant", "interviewee" or "all". By default the
        user's in a log of chats, and everyone's in subtitles and transcripts; see docs/conversations.md.
    across : str, optional
        A column of eras, sources or speakers. Their word habits are taken out, so that the topics are subjects that
        run across them. `period` groups its dates, as in `shares`; see docs/across.md.

    Attributes
    ----------
    topic_word_ : (topics, words) array whose rows sum to 1
    weights_ : (topics,) array, falling unless topics were known, edited or updated; "Other" comes last
    topic_ids_, topic_names_ : the topics' numbers and names, in the order of every row and column of topics
    vocabulary_ : list of str, the columns of `topic_word_`
    coins_ : for each topic, the `biases` and `weights` of the coin problem it came from, and the `chosen` coin
    n_topics_, mode_ : what "auto" came to
    choice_ : with n_topics="auto", the `reason` and the `candidates`, as (k, score)
    notes_ : what the fit did beyond the usual, and what it could not do
    """

    def __init__(
        self,
        n_topics: int | str = "auto",
        mode: str = "auto",
        refine: bool = True,
        random_state: int | None = 0,
        *,
        order: str = "auto",
        n_jobs: int | None = None,
        text_column: str | Sequence[str] | None = None,
        id_column: str | None = None,
        tokenized: bool = False,
        language: str = "auto",
        stop_words: Sequence[str] = (),
        normalize: str | None = None,
        phrases: bool = False,
        min_df: int | None = None,
        max_df: float | None = None,
        max_words: int | None = None,
        keep_repeats: bool = False,
        known_topics: Mapping[str, Sequence[str]] | None = None,
        examples_column: str | None = None,
        tree: bool = False,
        input_format: str | None = None,
        encoding: str | None = None,
        delimiter: str | None = None,
        sheet: str | None = None,
        header_row: int | None = None,
        passages: bool = False,
        encoder: Any = None,
        sentences: bool = False,
        speaker: str | Sequence[str] | None = None,
        across: str | None = None,
        period: str | None = None,
    ) -> None:
        self.n_topics = n_topics
        self.mode = mode
        self.refine = refine
        self.random_state = random_state
        self.order = order
        self.n_jobs = n_jobs
        self.text_column = text_column
        self.id_column = id_column
        self.tokenized = tokenized
        self.language = language
        self.stop_words = stop_words
        self.normalize = normalize
        self.phrases = phrases
        self.min_df = min_df
        self.max_df = max_df
        self.max_words = max_words
        self.keep_repeats = keep_repeats
        self.known_topics = known_topics
        self.examples_column = examples_column
        self.tree = tree
        self.input_format = input_format
        self.encoding = encoding
        self.delimiter = delimiter
        self.sheet = sheet
        self.header_row = header_row
        self.passages = passages
        self.encoder = encoder
        self.sentences = sentences
        self.speaker = speaker
        self.across = across
        self.period = period

    def fit(self, X: Any, y: Any = None, *, vocabulary: Any = None, client: Any = None, embeddings: Any = None) -> Self:
        """Learn topics. `y` is ignored. With `client`, a Dask client or address, its workers do the work."""
        self._fit(X, once=True, vocabulary=vocabulary, client=client, embeddings=embeddings)
        return self

    def partial_fit(
        self,
        X: Any,
        y: Any = None,
        *,
        vocabulary: Any = None,
        client: Any = None,
        embeddings: Any = None,
        add_topics: bool = False,
        freeze: bool = False,
    ) -> Self:
        """Fold in new documents and words. Topics keep their numbers and names. The first call is a `fit`.

        With `add_topics`, the subjects that `discover` finds become topics. With `freeze` too, the old topics stay
        as they are, and lose only documents of the new subjects.
        """
        if not self.__sklearn_is_fitted__():
            return self.fit(X, vocabulary=vocabulary, client=client, embeddings=embeddings)
        workspace = self._open(X, vocabulary, embeddings, client)
        workspace.update(add_topics=add_topics, freeze=freeze, refine=bool(self.refine))
        _warn(workspace.model.warnings, stacklevel=3)
        return self._adopt(workspace)

    def transform(self, X: Any, *, vocabulary: Any = None, embeddings: Any = None) -> np.ndarray:
        """(documents, topics): the chance that each topic is a document's; `weights_` if it has no topic."""
        return self._open(X, vocabulary, embeddings).find_probabilities()

    def predict(self, X: Any, *, vocabulary: Any = None, embeddings: Any = None) -> np.ndarray:
        """The number of each document's likeliest topic; -1 if it has no known word, or that topic was dropped."""
        return self._open(X, vocabulary, embeddings).find_topics()

    def fit_transform(self, X: Any, y: Any = None, **options: Any) -> np.ndarray:
        return self._fit(X, once=False, **options).find_probabilities()

    def fit_predict(self, X: Any, y: Any = None, **options: Any) -> np.ndarray:
        return self._fit(X, once=False, **options).find_topics()

    def score(self, X: Any, y: Any = None, *, vocabulary: Any = None) -> float:
        """The mean log-likelihood of a known word; higher is better. Compare only equal vocabularies."""
        return self._open(X, vocabulary).score()

    def assign(
        self,
        X: Any,
        *,
        proportions: bool = False,
        explain: bool = False,
        keep: Sequence[str] = (),
        vocabulary: Any = None,
        names: bool = False,
        level: int = 0,
        keep_all: bool = False,
        passages: bool = False,
        embeddings: Any = None,
        wide: bool = False,
        sentences: bool = False,
    ) -> pandas.DataFrame:
        """A row a document: id, topic and probability, which are missing if it has no known word.

        `proportions` adds its mixture of topics, `explain` the words that decided, `keep` columns of `X`,
        and `names` the topic's name. `level` -1 gives its group, and 1 its subtopic. `keep_all` keeps
        every column, and `passages` gives a row a passage, with its offsets.

        A model of sentences adds all of a document's `topics`, and with `wide` a 0/1 column for each. With
        `sentences` it gives a row a sentence or clause.
        """
        extras = Extras(proportions, explain, _names(keep), names, level, keep_all, passages, sentences, wide)
        return self._open(X, vocabulary, embeddings).assign(extras).frame()

    def documents(
        self,
        X: Any,
        *,
        topic: int | str | None = None,
        like: str | int | None = None,
        limit: int | None = None,
        keep: Sequence[str] = (),
        keep_all: bool = False,
        passages: bool = False,
        vocabulary: Any = None,
        embeddings: Any = None,
        sentences: bool = False,
        doubtful: bool = False,
    ) -> pandas.DataFrame:
        """The documents of a topic, most typical first, or the 20 most `like` a text or an id; with their text.

        With `doubtful`, the 200 that are most worth checking and giving to `correct`.
        """
        extras = Extras(keep=_names(keep), keep_all=keep_all, passages=passages, sentences=sentences)
        query = Query(topic, None if like is None else str(like), limit, doubtful)
        return self._open(X, vocabulary, embeddings).documents(query, extras).frame()

    def shares(
        self,
        X: Any,
        by: str | Sequence[str],
        *,
        period: str | None = None,
        cluster_column: str | None = None,
        differences: bool = False,
        vocabulary: Any = None,
        embeddings: Any = None,
        coded: Any = None,
        adjust_for: str | Sequence[str] = (),
        weights: str | None = None,
        trends: bool = False,
    ) -> pandas.DataFrame:
        """Each group's share of each topic: the `by` columns, topic, share, and a 95% interval from low to high.

        `period` groups dates, and `cluster_column` names rows that are not independent. With `differences`,
        the table is of the differences between groups instead. With `coded`, as `audit` takes it, the shares are of
        your categories. `adjust_for` compares the groups at equal values of other columns, and `weights` names a
        survey's column of weights. With `trends`, the table has each topic's trend over time and its latest change.
        See docs/shares.md.
        """
        workspace = self._open(X, vocabulary, embeddings)
        found = workspace.shares(by, period, cluster_column, coded, adjust_for=adjust_for, weights=weights)
        return found.select_frame(differences=differences, trends=trends)

    def drivers(
        self,
        X: Any,
        score: Any,
        *,
        weights: str | None = None,
        cluster_column: str | None = None,
        vocabulary: Any = None,
        embeddings: Any = None,
    ) -> pandas.DataFrame:
        """A row a topic: its size, its mean score with a 95% interval, and its `impact` on the overall mean.

        `score` is a rating, a duration or a yes/no: a column's name, or a sequence beside `X`. `weights` and
        `cluster_column` are as in `shares`. This is association, not cause. See docs/drivers.md.
        """
        return self._open(X, vocabulary, embeddings).drivers(score, weights, cluster_column).frame()

    def audit(self, X: Any, coded: Any, *, vocabulary: Any = None, embeddings: Any = None) -> pandas.DataFrame:
        """Test the model on a random sample of `X` that you have coded. The model keeps the accuracy for its report.

        `coded` is what `correct` takes, or the `pathlib.Path` of the command's sheet. Each row has a category's
        share, corrected for the model's errors, and its precision and recall, all with 95% intervals. The frame's
        `attrs` have the overall accuracy and kappa. See docs/audit.md.
        """
        workspace = self._open(X, vocabulary, embeddings)
        found = workspace.audit(coded)
        self._adopt(workspace)
        return found.frame()

    def topics(
        self, n_words: int = 10, X: Any = None, *, vocabulary: Any = None, embeddings: Any = None
    ) -> pandas.DataFrame:
        """A row a topic: its weight with a 95% interval, its most telling words, its name and its description.

        With documents `X`, each also gets a typical quotation. The model itself holds none.
        """
        import pandas

        model = self._fitted(n_words)
        quotations = None if X is None else self._open(X, vocabulary, embeddings).quote_topics()
        return pandas.DataFrame(tables.topic_rows(model, n_words, quotations))

    def topic_tree(self) -> pandas.DataFrame:
        """A row for each group, topic and subtopic: id, level, parent, weight and name."""
        import pandas

        return pandas.DataFrame(tables.tree_rows(self._fitted()))

    def topic_words(self, n_words: int = 10) -> pandas.DataFrame:
        """A row for each topic and each of its most telling words: its probability with a 95% interval."""
        import pandas

        return pandas.DataFrame(tables.word_rows(self._fitted(n_words), n_words))

    def top_words(self, n_words: int = 10) -> list[list[str]]:
        """Each topic's most telling words, as gensim's `CoherenceModel(topics=...)` takes them."""
        return top_words(self._fitted(n_words), n_words)

    def rename(self, topic: int | str, name: str) -> Self:
        """Give a topic a name, or a group by its letter.

        Like every edit, this takes a topic's number or name, and changes the model itself.
        """
        return self._edit(self._open(), Workspace.rename, topic, name)

    def name_topics(
        self,
        X: Any,
        namer: str | Callable[[str], str] | None = None,
        *,
        llm_url: str | None = None,
        llm_timeout: float | None = None,
        name_language: str | None = None,
        dry_run: bool = False,
        vocabulary: Any = None,
        embeddings: Any = None,
    ) -> Self:
        """Name topics, groups and subtopics afresh from `X`. The names that you gave stay.

        `namer` is None for the rules of a fit, any function from a prompt to text, or the name of a model at the
        OpenAI-compatible server `llm_url`. Prompts hold excerpts of `X`, and ask for names in `name_language`.
        `dry_run` prints them, or the rules' names, and sends and changes nothing. See docs/llm.md.
        """
        from puretopics.workspace.naming import NamingRequest

        request = NamingRequest(namer, llm_url, llm_timeout, name_language, dry_run)
        workspace = self._open(X, vocabulary, embeddings)
        naming = workspace.name_topics(request)
        if dry_run:
            print(*naming.write_prompts(), *naming.write_changes(), sep="\n")
        return self._adopt(workspace)

    def merge(self, *topics: int | str | Sequence[int | str]) -> Self:
        """Make one topic of several, given one by one or in a list. It keeps the first one's number."""
        given: Any = topics[0] if len(topics) == 1 and np.ndim(topics[0]) else topics
        return self._edit(self._open(), Workspace.merge, list(given))

    def split(self, topic: int | str, X: Any, into: int = 2, *, vocabulary: Any = None, embeddings: Any = None) -> Self:
        """Divide a topic by its documents in `X`. The largest part keeps its number; the others take new ones."""
        return self._edit(self._open(X, vocabulary, embeddings), Workspace.split, topic, into)

    def drop(self, topic: int | str, *others: int | str) -> Self:
        """Remove a topic, or several. Their documents then get no topic."""
        return self._edit(self._open(), Workspace.drop, topic, *others)

    def correct(
        self, X: Any, topics: Any, *, checked: bool = False, vocabulary: Any = None, embeddings: Any = None
    ) -> Self:
        """Give some documents their right topics. Those hold, and the model learns where others belong.

        `topics` is a column's name, or a sequence beside `X`: a topic's number or name, None for a row that is left
        alone, or -1 for no topic. A new name makes a new topic. Under a model of sentences, a row may have a list.
        It may also be the `pathlib.Path` of a table that the command wrote, with names and topics changed in it; if
        that was `checked`, its unchanged rows hold too.
        See docs/corrections.md.
        """
        workspace = self._open(X, vocabulary, embeddings)
        is_table = isinstance(topics, os.PathLike)
        corrected = workspace.apply(topics, checked=checked) if is_table else workspace.correct(topics)
        log_notice(corrected.describe())
        return self._adopt(workspace)

    def undo(self) -> Self:
        """Take back the last edit, correction or `partial_fit`, even one from before the model was saved."""
        return self._edit(self._open(), Workspace.undo)

    def grow(self, X: Any, *, vocabulary: Any = None, embeddings: Any = None) -> Self:
        """Look for subtopics in `X`, as a fit with `tree=True` does."""
        return self._edit(self._open(X, vocabulary, embeddings), Workspace.grow)

    def discover(
        self, X: Any, *, vocabulary: Any = None, client: Any = None, embeddings: Any = None
    ) -> pandas.DataFrame:
        """A row for each subject in `X` that the model lacks: name, size, share, words and examples."""
        import pandas

        return pandas.DataFrame(self._open(X, vocabulary, embeddings, client).discover(), columns=list(COLUMNS))

    def check(self, X: Any, *, vocabulary: Any = None, embeddings: Any = None, stability: bool = False) -> Check:
        """Test the model against documents. Print the result for the verdict in plain words.

        With `stability`, the model is also fitted again on resamples and at nearby k, and the result's `stability`
        says how often each topic comes back. That takes 28 fits. See docs/trust.md.
        """
        return self._open(X, vocabulary, embeddings).check(stability=stability)

    def report(
        self,
        X: Any,
        path: PathName,
        *,
        by: str | Sequence[str] | None = None,
        vocabulary: Any = None,
        documents: int | str = 5,
        title: str | None = None,
        embeddings: Any = None,
        score: str | None = None,
        weights: str | None = None,
        cluster_column: str | None = None,
        adjust_for: str | Sequence[str] = (),
    ) -> None:
        """Write one offline web page about the topics in `X`; with `by`, across those columns' groups or dates.

        It quotes `documents` documents a topic, or with "all" holds every one. With `score`, it has the `drivers`
        of that column. `weights`, `cluster_column` and `adjust_for` are as in `shares`.
        """
        from puretopics.report import check_ending

        workspace = self._open(X, vocabulary, embeddings)
        check_output(path, Job(X).rereadable_paths(), self._get_reading())
        check_ending(path)
        pieces = workspace.report(
            by=by,
            documents=documents,
            title=title,
            score=score,
            weights=weights,
            cluster_column=cluster_column,
            adjust_for=adjust_for,
        )
        with atomic_write(path) as file:
            file.writelines(pieces)

    def workbook(
        self,
        X: Any,
        path: PathName,
        *,
        date_column: str | None = None,
        period: str | None = None,
        vocabulary: Any = None,
        embeddings: Any = None,
        level: int = 0,
        passages: bool = False,
        sentences: bool = False,
    ) -> None:
        """Write an Excel workbook: every row and column of `X` with its topic, and a summary. See docs/handover.md."""
        from puretopics.output.tables import require_ending

        workspace = self._open(X, vocabulary, embeddings)
        check_output(path, Job(X).rereadable_paths(), self._get_reading())
        require_ending(path, [".xlsx"], "a workbook")
        extras = Extras(names=True, level=level, keep_all=True, passages=passages, sentences=sentences)
        workspace.write_workbook(path, extras, date_column, period)

    def to_pyldavis(self, X: Any, *, vocabulary: Any = None, embeddings: Any = None, **options: Any) -> Any:
        """What `pyLDAvis.display` and `save_html` take, with our topic numbers. `options` go to `prepare`."""
        from puretopics.ecosystem import prepare_pyldavis

        return prepare_pyldavis(self._open(X, vocabulary, embeddings).units(), options)

    def get_topics(self) -> np.ndarray:
        """`topic_word_`, under the name that gensim's `CoherenceModel(model=...)` asks for."""
        return self._fitted().topic_word

    @property
    def id2word(self) -> Any:
        """The vocabulary as a gensim `Dictionary`, with the columns of `topic_word_` as ids."""
        from puretopics.ecosystem import gensim_dictionary

        return gensim_dictionary(self._fitted())

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        return np.array([f"topic_{topic}" for topic in self._fitted().numbers], object)

    def save(self, path: PathName) -> None:
        """Write one versioned file with no pickle in it. An earlier file is replaced only by a whole one."""
        workspace = self._open()
        try:
            workspace.save(path)
        except FileChangedError:
            _warn(
                [f"{path} was changed since this model was loaded or saved. Saving undoes that change."], stacklevel=3
            )
            workspace.save(path, overwrite_changes=True)
        self._stamp = workspace.stamp

    @classmethod
    def load(cls, path: PathName) -> Self:
        """The model, with the parameters of its fit: a clone of it fits in the same way."""
        workspace = Workspace.open(path)
        model = workspace.model
        request = model.request
        columns = model.text_columns
        loaded = cls(
            "auto" if request.n_topics is None else request.n_topics,
            request.mode,
            model.refined,
            model.seed,
            order=model.order,
            text_column=columns[0] if len(columns) == 1 else list(columns) or None,
            id_column=model.id_column,
            keep_repeats=not model.repeats.enabled,
            known_topics=dict(request.known_topics) or None,
            examples_column=request.examples_column,
            tree=request.tree,
            across=request.across,
            period=request.period,
            passages=model.unit is Unit.PASSAGE,
            sentences=model.unit is Unit.SENTENCE,
            encoder=locate_encoder(model, os.fspath(path)),
            speaker=request.speakers[0] if len(request.speakers) == 1 else list(request.speakers) or None,
            **asdict(model.vocabulary.options),
        )
        loaded.set_params(**{REMEMBERED_READING[name][0]: value for name, value in request.reading.items()})
        loaded._restored = loaded._get_reading()
        return loaded._adopt(workspace)

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_model")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = tags.input_tags.string = tags.input_tags.positive_only = True
        return tags

    def _repr_mimebundle_(self, **options: Any) -> dict[str, str]:
        return {"text/plain": repr(self), "text/html": self._repr_html_()}

    def _repr_html_(self) -> str:
        from puretopics.ecosystem import notebook_view

        return notebook_view(self._model) if self.__sklearn_is_fitted__() else self._html_repr()

    def _html_repr(self) -> str:
        from sklearn.utils import estimator_html_repr

        return estimator_html_repr(self)

    def _fit(
        self, X: Any, *, once: bool, vocabulary: Any = None, client: Any = None, embeddings: Any = None
    ) -> Workspace:
        is_auto = isinstance(self.n_topics, str) and self.n_topics == "auto"
        k: Any = None if is_auto else self.n_topics
        seed = 0 if self.random_state is None else self.random_state
        options = FitOptions(
            n_topics=k,
            mode=self.mode,
            refine=self.refine,
            order=self.order,
            seed=seed,
            keep_repeats=self.keep_repeats,
            tree=self.tree,
            passages=self.passages,
            sentences=self.sentences,
            across=self.across,
            period=self.period,
        )
        text_options = TextOptions(**{field.name: getattr(self, field.name) for field in fields(TextOptions)})
        job = Job(X, self._get_reading(embeddings), vocabulary, self.n_jobs, client)
        knowledge = Knowledge.of(self.known_topics, self.examples_column)
        workspace = Workspace.fit(job, text_options, options, knowledge, once=once)
        _warn(workspace.model.warnings, stacklevel=4)
        self._adopt(workspace)
        return workspace

    def _open(self, X: Any = None, vocabulary: Any = None, embeddings: Any = None, client: Any = None) -> Workspace:
        """A workspace for one verb. What the caller set must suit the input; what a file restored is only preferred."""
        model = self._fitted()
        reading = self._get_reading(embeddings)
        restored = getattr(self, "_restored", ReadOptions())
        names = "text_columns", "id_column", "encoder", "speakers", *REMEMBERED_READING
        unset = {
            name: getattr(ReadOptions, name) for name in names if getattr(reading, name) == getattr(restored, name)
        }
        job = Job(X, replace(reading, **unset), vocabulary, self.n_jobs, client)
        return Workspace(model, job, once=True, stamp=self._stamp, history=self._history)

    def _edit(self, workspace: Workspace, verb: Callable[..., object], *arguments: Any) -> Self:
        verb(workspace, *arguments)
        return self._adopt(workspace)

    def _adopt(self, workspace: Workspace) -> Self:
        model = workspace.model
        self._model = model
        self._stamp = workspace.stamp
        self._history = workspace.history
        self.topic_word_ = model.topic_word
        self.weights_ = model.weights
        self.vocabulary_ = list(model.words)
        self.coins_ = model.coins
        self.n_topics_ = len(model)
        self.mode_ = model.mode
        self.choice_ = model.choice
        self.notes_ = (*model.notes, *model.warnings)
        self.topic_ids_ = np.array(model.numbers)
        self.topic_names_ = model.names
        self.n_features_in_ = _input_width(model)
        return self

    def _fitted(self, n_words: int = 1) -> Fitted:
        check_is_fitted(self)
        require_whole(n_words, 1, Setting("n_words"))
        return self._model

    def _get_reading(self, embeddings: Any = None) -> ReadOptions:
        return ReadOptions(
            text_columns=_names(() if self.text_column is None else self.text_column),
            id_column=self.id_column,
            embeddings=embeddings,
            encoder=self._get_encoder(),
            speakers=_names(() if self.speaker is None else self.speaker),
            **{name: getattr(self, parameter) for name, (parameter, _) in REMEMBERED_READING.items()},
        )

    def _get_encoder(self) -> Encoder | None:
        """One for as long as `encoder` is the same, so that nothing is loaded or encoded twice."""
        if self.encoder is None:
            return None
        if getattr(self, "_loaded_encoder", None) is None or self._loaded_encoder.source is not self.encoder:
            self._loaded_encoder: Encoder = Encoder(self.encoder)
        return self._loaded_encoder


def _warn(messages: Sequence[str], stacklevel: int) -> None:
    for message in messages:
        warnings.warn(str(message), PureTopicsWarning, stacklevel=stacklevel)


def _names(columns: str | Sequence[str]) -> tuple[str, ...]:
    return (columns,) if isinstance(columns, str) else tuple(columns)


def _input_width(model: Fitted) -> int:
    """The columns of the counts that the model was fitted on, kept or not; for text, its words."""
    vocabulary = model.vocabulary
    removed = sum(vocabulary.removed.values()) if vocabulary.source.is_matrix else 0
    return vocabulary.width or len(vocabulary) + removed
