"""The commands that make a corpus with a known answer, and mark a fit against it."""

import gzip
import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from puretopics.cli.common import json_option, model_argument, seed_option
from puretopics.cli.display import print_json, say, tell
from puretopics.errors import PureTopicsError
from puretopics.output.atomic import atomic_write, check_output

_COUNT = click.IntRange(min=1)


@click.command()
@click.option("-k", "n_topics", type=_COUNT, required=True, metavar="K", help="How many topics.")
@click.option("-o", "--output", required=True, metavar="FILE", help="The corpus: a .jsonl or .jsonl.gz file.")
@click.option("--truth", metavar="FILE", help="The true model, as JSON.  [default: beside it, NAME.truth.json]")
@click.option("--words", "n_words", type=_COUNT, default=2000, show_default=True, metavar="N")
@click.option("--documents", "n_documents", type=_COUNT, default=10_000, show_default=True, metavar="N")
@click.option("--length", type=_COUNT, default=30, show_default=True, metavar="N", help="Words a document.")
@click.option("--dimension", type=int, metavar="D", help="Dependent topics: 1 on a line, 2 in a plane, and so on.")
@click.option("--concentration", default=0.1, show_default=True, help="Higher makes the topics overlap more.")
@click.option("--mixing", default=0.0, show_default=True, help="Above 0, documents mix topics as in LDA.")
@seed_option
def simulate(output: str, truth: str | None, seed: int, **sizes: Any) -> None:
    """Write a planted corpus and its true model.

    Each line has an id, a label (the true topic) and a text that is a list of tokens.

    \b
    puretopics simulate -k 4 --dimension 1 --words 300 -o line.jsonl
    """
    from puretopics import planted

    if not output.removesuffix(".gz").endswith(".jsonl"):
        raise PureTopicsError(f"The corpus is written as JSON Lines, so {output} should end in .jsonl or .jsonl.gz.")
    truth = truth or output.removesuffix(".gz").removesuffix(".jsonl") + ".truth.json"
    if Path(truth).resolve() == Path(output).resolve():
        raise PureTopicsError("The corpus and the truth would be the same file. Give --truth another name.")
    for path in (output, truth):
        check_output(path, [])
    corpus = planted.simulate(random_state=seed, **sizes)
    rows = enumerate(zip(corpus.labels.tolist(), corpus.tokens(), strict=True), 1)
    lines = "".join(json.dumps({"id": str(n), "label": label, "text": text}) + "\n" for n, (label, text) in rows)
    answer = {
        "vocabulary": corpus.vocabulary,
        "weights": corpus.weights.tolist(),
        "topic_word": corpus.topic_word.tolist(),
        "oracle_error": corpus.oracle_error(),
    }
    with atomic_write(output, "wb") as text, atomic_write(truth) as model:
        text.write(gzip.compress(lines.encode(), 3, mtime=0) if output.endswith(".gz") else lines.encode())
        json.dump(answer, model)
    tell(f"Wrote {len(corpus.labels):,} documents to {output}, and the true model to {truth}.")


@click.command()
@model_argument
@click.argument("truth")
@json_option
def score(model_path: str, truth: str, as_json: bool) -> None:
    """Measure a model against the truth that `simulate` wrote.

    \b
    puretopics score line.model line.truth.json
    """
    from puretopics.model.file import load_model
    from puretopics.planted import recovery

    model = load_model(model_path)
    planted, oracle_error = _read_truth(truth)
    found = recovery(planted, (model.words, model.topic_word, model.weights), oracle_error)
    if as_json:
        print_json(asdict(found) | {"ratio": found.ratio})
        return
    say(f"Total variation error of the topics: {found.error:.4f}")
    say(f"That of an oracle who knows each document's topic: {found.oracle_error:.4f} (ratio {found.ratio:.2f})")
    say(f"Largest error of a weight: {found.weight_error:.4f}")


def _read_truth(path: str) -> tuple[tuple[Any, Any, Any], float]:
    import numpy as np

    try:
        saved = json.loads(Path(path).read_bytes())
        words = [str(word) for word in saved["vocabulary"]]
        topics = np.array(saved["topic_word"], float)
        weights = np.array(saved["weights"], float)
        if topics.shape != (len(weights), len(words)) or weights.ndim != 1 or not np.allclose(topics.sum(1), 1):
            raise ValueError("its topics are not distributions over its vocabulary")
        return (words, topics, weights), float(saved["oracle_error"])
    except (OSError, ValueError, KeyError, TypeError, RecursionError) as error:
        raise PureTopicsError(
            f"Cannot read the truth {path} ({error}). Give the .truth.json file that `puretopics simulate` wrote."
        ) from error
