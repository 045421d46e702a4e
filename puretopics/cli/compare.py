"""The command that sets puretopics beside other topic models."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import click

from puretopics.advice import Message
from puretopics.cli.common import inputs_argument, json_option, keep_repeats_option, running
from puretopics.cli.display import print_json, print_table, say, tell
from puretopics.cli.reading import reading_options
from puretopics.cli.text_options import with_text_options
from puretopics.errors import PureTopicsError
from puretopics.flags import in_flags
from puretopics.ingest.records import ReadOptions
from puretopics.ingest.text.options import TextOptions
from puretopics.output.atomic import atomic_write, check_output
from puretopics.output.tables import require_ending

if TYPE_CHECKING:
    from puretopics.comparison.results import Comparison


@click.command()
@inputs_argument
@click.option("-k", "n_topics", type=int, required=True, metavar="K", help="How many topics.")
@click.option("--label-column", metavar="NAME", help="Known classes, to score the topics against.")
@click.option("--with", "peers", multiple=True, metavar="NAMES", help="Further methods: any of nmf,lsa,tomotopy.")
@click.option("--seeds", type=int, default=3, show_default=True, metavar="N", help="Fits of each method.")
@click.option("--lda-passes", type=int, metavar="N", help="Train gensim's LDA this long.  [default: to a plateau]")
@click.option("-o", "--output", metavar="PAGE", help="Also write the result as an offline web page.")
@json_option
@keep_repeats_option
@reading_options
@with_text_options
def compare(
    inputs: tuple[str, ...],
    n_topics: int,
    label_column: str | None,
    peers: tuple[str, ...],
    seeds: int,
    lda_passes: int | None,
    output: str | None,
    as_json: bool,
    keep_repeats: bool,
    reading: ReadOptions,
    text_options: TextOptions,
) -> None:
    """Set puretopics beside gensim's LDA on your documents.

    Every method gets the same words, the same held-out documents and one core. With --encoder or --embeddings,
    puretopics is shown with the vectors and without.

    \b
    puretopics compare tickets.csv -k 20 --label-column team -o comparison.html
    """
    from puretopics.comparison.plan import Plan

    plan = Plan.of(n_topics, peers, seeds, lda_passes)
    if output == "-":
        raise PureTopicsError("The page cannot go to standard output. Give -o a file's name.")
    if output is not None:
        check_output(output, inputs, reading)
        require_ending(output, [".html", ".htm"], "a comparison")
    with running(inputs, reading) as job:
        from puretopics.comparison.corpus import prepare_job
        from puretopics.comparison.run import run

        corpus = prepare_job(job, text_options, label_column, keep_repeats=keep_repeats)
        tell(Message(corpus.vocabulary.describe(), "."))
        result = run(corpus, plan, job.progress)
    result = replace(result, notes=[in_flags(note) for note in result.notes])
    if output is not None:
        from puretopics.comparison.page import comparison_page

        with atomic_write(output) as file:
            file.write(comparison_page(result))
        tell(f"Saved the page in {output}.")
    if as_json:
        print_json(result.to_dict())
    else:
        _print(result)


def _print(result: Comparison) -> None:
    say(result.headline())
    click.echo()
    rows = [
        (measure.title, measure.better, *result.cells(measure), ", ".join(result.best(measure)))
        for measure in result.measures()
    ]
    print_table(("measure", "better", *result.titles(), "best"), rows, (0, 1, len(result.runs) + 2))
    for paragraphs in (result.verdicts(), result.notes):
        click.echo()
        for paragraph in paragraphs:
            say(paragraph)
    ours, *others = result.titles()
    for title, pairs in zip(others, result.pairs.values(), strict=True):
        click.echo()
        rows = [
            (str(pair.topic), ", ".join(pair.words), f"{pair.similarity:.2f}", ", ".join(pair.peer_words))
            for pair in pairs
        ]
        print_table(("topic", ours, "similarity", title), rows, (1, 3))
