"""Time the way from texts to a count matrix against scikit-learn's CountVectorizer.

    python scripts/benchmark_tokenising.py CORPUS.jsonl.gz... [--jobs 2] [--repeats 3]

Each line of a corpus is a JSON object with a "text". Reading the file is not timed. Every measurement
runs in a fresh process, after a few warm-up documents, so that no cache holds the corpus's words.
"""

import gzip
import json
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import click
from scipy.sparse import csr_matrix, vstack

from puretopics.ingest.records import Batch
from puretopics.ingest.text import TermCounts, TermFrequencies, TextOptions, choose_vocabulary, count_terms

BATCH_CHARACTERS = 4_000_000
WARM_UP = [
    "Apples and pears, café",
    "Pears and apples, café",
    "Apples or plums",
    "Ships",
    "Ships",
    "Ships",
] * 3


def batches(texts: list[str]) -> Iterator[Batch]:
    start = size = 0
    for end, text in enumerate(texts, 1):
        size += len(text)
        if size >= BATCH_CHARACTERS or end == len(texts):
            yield Batch(ids=[""] * (end - start), texts=texts[start:end])
            start, size = end, 0


def with_puretopics(texts: list[str], tokenized: bool, jobs: int) -> csr_matrix:
    options = TextOptions(tokenized=tokenized)
    with ThreadPoolExecutor(jobs) as threads:
        terms = list(threads.map(lambda batch: count_terms(batch, options), batches(texts)))
        vocabulary = choose_vocabulary(TermFrequencies.merge(threads.map(TermCounts.frequencies, terms)), options)
        return vstack(list(threads.map(vocabulary.project, terms)), format="csr")


def with_scikit_learn(texts: list[str], tokenized: bool, jobs: int) -> csr_matrix:
    from sklearn.feature_extraction.text import CountVectorizer

    if tokenized:
        return CountVectorizer(analyzer=str.split, min_df=2).fit_transform(texts)
    return CountVectorizer(stop_words="english", min_df=3, max_df=0.5).fit_transform(texts)


def measure(corpus: Path, ours: bool, jobs: int) -> tuple[float, int]:
    """The seconds taken, and the words kept."""
    with (gzip.open if corpus.suffix == ".gz" else open)(corpus, "rt", encoding="utf-8") as lines:
        texts = [json.loads(line)["text"] for line in lines]
    count, tokenized = with_puretopics if ours else with_scikit_learn, ".tokens." in corpus.name
    count(WARM_UP, tokenized, jobs)
    began = time.perf_counter()
    counts = count(texts, tokenized, jobs)
    return time.perf_counter() - began, counts.shape[1]


@click.command(help=__doc__)
@click.argument("corpora", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--jobs", type=click.IntRange(1), default=1, help="Threads for puretopics.")
@click.option("--repeats", type=click.IntRange(1), default=3, help="The best of this many runs counts.")
def main(corpora: tuple[Path, ...], jobs: int, repeats: int) -> None:
    click.echo("| corpus | puretopics, s | words | CountVectorizer, s | words | ratio |\n" + "|---" * 6 + "|")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as process:
        for corpus in corpora:
            (ours, our_words), (theirs, their_words) = (
                min(process.submit(measure, corpus, side, jobs).result() for _ in range(repeats))
                for side in (True, False)
            )
            click.echo(
                f"| {corpus.name.partition('.')[0]} | {ours:.2f} | {our_words:,} "
                f"| {theirs:.2f} | {their_words:,} | {theirs / ours:.1f} |"
            )


if __name__ == "__main__":
    main()
