"""What the summary of the workbook says."""

from collections.abc import Iterator
from typing import Any

from puretopics.advice import Action, Message
from puretopics.flags import in_flags
from puretopics.ingest.openings import opening_of
from puretopics.model.fitted import Fitted
from puretopics.naming.describing import describe_topics, describe_words
from puretopics.notices import counted
from puretopics.output.summary_sheet import CHART, COUNT, PERCENT, Column, Section, Summary
from puretopics.tables.edited.sheet import SUMMARY
from puretopics.taxonomy.edits import NO_TOPIC_NAME
from puretopics.taxonomy.tree import GROUPS, Node
from puretopics.workspace.handover.last_period import LastPeriod
from puretopics.workspace.handover.tally import Tally

NAME = Column("name", 30)
SHARE = Column("share", 9, PERCENT)
#: The columns that follow the figures.
ABOUT = (CHART, Column("topic", 8), Column("description", 62), Column("example 1", 60), Column("example 2", 60))
N_EXAMPLES = 2
_LONGEST_EXAMPLE = 150
_WORDS = 8


def make_summary(tally: Tally, last_period: LastPeriod) -> Summary:
    """Once the tally has seen every row."""
    model = tally.model
    of_passages = [] if tally.passages is None else [Column("share of passages", 11, PERCENT)]
    columns = [NAME, Column(f"{tally.unit}s", 12, COUNT), SHARE, *of_passages, *last_period.columns, *ABOUT]
    descriptions = describe_topics(model)

    def make_figures(name: str, count: int) -> list[Any]:
        return [name, count, count / max(tally.n_rows, 1)]

    rows = []
    for place in _order_nodes(tally):
        node = tally.nodes[place]
        row = make_figures(node.name, int(tally.counts[place]))
        if tally.passages is not None:
            row.append(float(tally.passages[place] / max(tally.passages.sum(), 1)))
        row += last_period.get_cells(node.id)
        topic = node.id if tally.level else int(node.id)
        rows.append(row + tell_about(topic, _describe(model, node, descriptions), tally.quote(place, N_EXAMPLES)))
    closing = [make_figures(NO_TOPIC_NAME, tally.n_without)] if tally.n_without else []
    closing.append(make_figures("All who answered" if tally.n_silent else "All", tally.n_rows))
    kind = "group" if tally.level == GROUPS else "subtopic" if tally.level else "topic"
    return Summary(
        name=SUMMARY,
        heading=[
            f"{counted(len(rows), kind)} in {counted(tally.n_rows, tally.unit)}",
            f"{last_period.headline} {last_period.findings}".strip(),
        ],
        notes=[*_explain_counts(tally), *last_period.notes, _explain_names(tally)],
        columns=columns,
        sections=[Section(rows, [row + [None] * (len(columns) - len(row)) for row in closing])],
        charted=SHARE,
    )


def tell_about(topic: int | str, description: str, examples: list[str]) -> list[Any]:
    """The values of the columns `ABOUT`."""
    shortened = [opening_of(example, _LONGEST_EXAMPLE) for example in examples[:N_EXAMPLES]]
    return [None, topic, description, *shortened, *[None] * (N_EXAMPLES - len(shortened))]


def _order_nodes(tally: Tally) -> list[int]:
    """Their places: the commonest first, and a remainder last."""

    def rank(place: int) -> tuple[bool, int]:
        rows = [below.row for below, _ in tally.nodes[place].walk() if below.row is not None]
        return all(tally.model.topics[row].is_remainder for row in rows), -tally.counts[place]

    return sorted(range(len(tally.nodes)), key=rank)


def _describe(model: Fitted, node: Node, descriptions: list[str]) -> str:
    if node.subtopic is not None and node.row is not None:
        top = node.subtopic.columns[(-node.subtopic.counts).argsort(kind="stable")[:_WORDS]]
        return f"Part of “{model.names[node.row]}”. {describe_words([model.words[column] for column in top])}"
    if node.row is not None:
        return descriptions[node.row]
    if len(node.children) == 1:
        return _describe(model, node.children[0], descriptions)
    return f"Holds the topics {', '.join(f'“{topic.name}”' for topic in node.children)}."


def _explain_counts(tally: Tally) -> Iterator[str]:
    unit = tally.unit
    if tally.of_mentions:
        base = f"the {counted(tally.n_rows, 'document')}"
        if tally.n_silent:
            base += f" with an answer, which leaves out {tally.n_silent:,} that are empty or non-answers"
        yield (
            "A count is of the rows of the sheet 'documents' that list the topic in their column 'topics'. "
            f"A share is of {base}. A document may have several topics, so the shares need not add up to 100%."
        )
    else:
        yield (
            "A count is of the rows of the sheet 'documents' that have the topic in their column 'topic', and a share "
            "is of all its rows. The 'weight' on the sheet 'topics' is the model's own estimate, for the text that it "
            "learnt from."
        )
    if tally.passages is not None:
        yield (
            "A document counts for the topic that fills most of it. The share of passages, which is of the "
            f"{tally.passages.sum():,} that have a topic, also shows the topics that seldom do."
        )
    if tally.n_without:
        cause = "no word that the model knows" if tally.model.mentions is None else "no clear theme"
        dropped = "" if tally.model.dropped is None else ", or if its topic was dropped"
        yield f"A {unit} has no topic if it has {cause}{dropped}."


def _explain_names(tally: Tally) -> str:
    fixed = "The figures stay as they are when rows are changed."
    if tally.level:
        return f"{fixed} Changes to groups and subtopics cannot be taken into the model from a workbook."
    command = in_flags(Message(Action("apply")), inputs=["WORKBOOK"])
    return (
        f"{fixed} Change a name here or on the sheet 'topics', or a row's topic on the sheet 'documents', and "
        f"`{command}` takes that into the model."
    )
