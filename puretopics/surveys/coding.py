"""Give one question's answers their themes, with an earlier model or a new one."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from puretopics.advice import Caution, Message, Setting, parts_of
from puretopics.documents.blocks import sum_to_documents
from puretopics.documents.documents import Documents
from puretopics.errors import PureTopicsError
from puretopics.ingest.read.column_names import fold
from puretopics.ingest.records import ReadOptions
from puretopics.ingest.repeats.notice import REPEATS
from puretopics.ingest.units import Unit
from puretopics.model.fitted import Fitted
from puretopics.notices import quoted
from puretopics.pipeline.job import Job
from puretopics.report.charts import make_charts
from puretopics.report.outline import Outline
from puretopics.report.placement import Placement
from puretopics.report.quotes import quote_typical
from puretopics.shards.threads import serial_blas
from puretopics.shares import estimate_shares
from puretopics.surveys.request import SurveyRequest
from puretopics.surveys.respondents import Respondents
from puretopics.surveys.results import Coded, Theme
from puretopics.tables.topics import Row, topic_rows
from puretopics.workspace import Workspace

#: With fewer answers, no topics are looked for: they would be a few answers each, which are quicker to read.
FEWEST_ANSWERS = 30
#: A topic that fewer mention is thin. The rest must be this share of a question's topics.
_FEWEST_MENTIONS = 5
_MOSTLY = 0.75
EXAMPLES = 3
_WORDS = 10


class NoClearTopicsError(PureTopicsError):
    """The answers have too little in common."""


class Coder:
    """Makes a small table of each question's answers, and works on that."""

    def __init__(self, respondents: Respondents, request: SurveyRequest, job: Job) -> None:
        self._respondents = respondents
        self._request = request
        self._job = job
        self._has_advised = False
        #: In a question's table, if there are weights: their column, and one that puts everyone in one group.
        self._weight_column = None if respondents.weights is None else _name_apart("weight", respondents.groups)
        self._everyone_column = _name_apart("everyone", respondents.groups)

    def fit(self, coded: Coded) -> Workspace:
        """Raises if the answers have no topics. A chosen number of topics is lowered while many are thin."""
        options = replace(self._request.fitting, sentences=True)
        is_chosen = options.n_topics is None
        while True:
            workspace = Workspace.fit(self._make_job(coded), self._request.words, options)
            if not is_chosen:
                return workspace
            mentions = _count_mentions_of_subjects(workspace.model)
            n_solid = int((mentions >= _FEWEST_MENTIONS).sum())
            if n_solid < 2:
                raise NoClearTopicsError(
                    "No topics stand out in these answers. To divide them all the same, give ", Setting("n_topics"), "."
                )
            if mentions.all() and n_solid >= _MOSTLY * len(mentions):
                return workspace
            options = replace(options, n_topics=min(n_solid + 1, (options.n_topics or len(workspace.model)) - 1))

    def open(self, coded: Coded, model: Fitted) -> Workspace:
        if model.unit is not Unit.SENTENCE:
            raise PureTopicsError(
                f"Its model gives one topic to each {model.unit}. Fit that again with ", Setting("sentences", True), "."
            )
        return Workspace(model, self._make_job(coded))

    def code(self, coded: Coded, workspace: Workspace) -> Coded:
        model = workspace.model
        documents = workspace.units()
        table = np.vstack([sum_to_documents(model, block).find_mentions() for block in documents])
        numbers = np.array(model.numbers)
        codes = {row: tuple(sorted(numbers[own].tolist())) for row, own in zip(coded.answers.texts, table, strict=True)}
        with serial_blas():
            outline = Outline(model)
            placement = Placement(documents, outline)
            quotes = quote_typical(placement, EXAMPLES)
            charts, _ = make_charts(documents, list(self._respondents.groups), weights=self._weight_column)
            topics = self._weigh(topic_rows(replace(model, mentions=placement.mentions), _WORDS), documents, table)
        themes = [
            Theme(
                row=row,
                number=topic["topic"],
                name=topic["name"],
                description=topic["description"],
                words=topic["words"],
                mentions=int(table[:, row].sum()),
                share=topic["weight"],
                low=topic["low"],
                high=topic["high"],
                examples=quotes.get(outline.topics[row].index, []),
                is_remainder=model.topics[row].is_remainder,
            )
            for row, topic in enumerate(topics)
        ]
        themes.sort(key=lambda theme: (theme.is_remainder, -theme.share))
        on_repeats = [note for note in model.notes if isinstance(note, Message) and note.subject == REPEATS]
        notes = [*model.warnings, *on_repeats]
        weights = self._respondents.weights
        return replace(coded, themes=themes, codes=codes, charts=charts, notes=notes, weights=weights)

    def _weigh(self, topics: list[Row], documents: Documents, mentions: np.ndarray) -> list[Row]:
        """With the weighted shares and their intervals, if there are weights."""
        if self._weight_column is None or not mentions.any():
            return topics
        table = estimate_shares(documents, self._everyone_column, weights=self._weight_column).table
        figures = np.stack([table.share[0], table.low[0], table.high[0]], axis=1).tolist()
        return [
            topic | {"weight": share, "low": low, "high": high}
            for topic, (share, low, high) in zip(topics, figures, strict=True)
        ]

    def _make_job(self, coded: Coded) -> Job:
        respondents = self._respondents
        id_column = _name_apart("respondent", respondents.groups)
        text_column = _name_apart("answer", respondents.groups)
        records = [
            {id_column: respondents.ids[row], text_column: text}
            | {title: values[row] for title, values in respondents.groups.items()}
            for row, text in coded.answers.texts.items()
        ]
        if self._weight_column is not None and respondents.weights is not None:
            weights = respondents.weights.values[list(coded.answers.texts)]
            if not weights.any():
                raise PureTopicsError(f"None who answered it has a weight in {quoted(respondents.weights.column)}.")
            for record, weight in zip(records, weights, strict=True):
                record |= {self._weight_column: f"{weight:.17e}", self._everyone_column: "all"}

        def notify(notice: str) -> None:
            """Of a fit's many notices: each warning, and advice on the encoder once for the whole survey."""
            is_advice = any(isinstance(part, Setting) and part.name == "encoder" for part in parts_of(notice))
            if isinstance(notice, Caution):
                self._job.notify(Caution(f"{coded.key}: ", notice))
            elif is_advice and not self._has_advised:
                self._has_advised = True
                self._job.notify(notice)

        def progress(step: str) -> None:
            self._job.progress(f"{coded.key}: {step}")

        reading = ReadOptions((text_column,), id_column, encoder=self._job.encoder)
        return Job(records, reading, jobs=self._job.jobs, notify=notify, progress=progress)


def _count_mentions_of_subjects(model: Fitted) -> np.ndarray:
    """For each topic but a remainder."""
    assert model.mentions is not None
    return model.mentions.count_each([topic.number for topic in model.topics if not topic.is_remainder])


def _name_apart(name: str, others: Collection[str]) -> str:
    while name in map(fold, others):
        name += "+"
    return name
