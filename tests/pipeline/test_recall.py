"""A model remembers how its input was read, and what its fit was asked for."""

import io
from pathlib import Path

import pandas
import pytest
from sklearn.base import clone

from puretopics import PureTopicModel


def assigned(run, *arguments):
    result = run("assign", "m.model", *arguments, "--keep", "text")
    return pandas.read_csv(io.StringIO(result.stdout), dtype=str).text.tolist(), result.stderr


def test_a_format_is_used_again_for_files_that_it_suits(run, tickets):
    tickets[["text"]].assign(other="x").to_json("export.txt", orient="records", indent=1)
    Path("lines.txt").write_text("my parcel is late\nrefund the invoice\n")
    run("fit", "export.txt", "--input-format", "json", "-k", 3, "-o", "m.model")
    texts, said = assigned(run, "export.txt")
    assert texts == tickets.text.tolist() and "as in the fit, with --input-format json" in said
    assert PureTopicModel.load("m.model").assign(Path("export.txt")).shape[0] == len(tickets)
    for other in ("lines.txt", "tickets.csv"):
        assert "as in the fit" not in assigned(run, other)[1]
    assert len(assigned(run, "export.txt", "--input-format", "lines")[0]) > len(tickets)


def test_a_header_row_is_not_forced_on_a_table_that_starts_with_its_header(run, tickets):
    Path("titled.csv").write_text("id,date,team,note\n1,2,3,4\n" + Path("tickets.csv").read_text())
    run("fit", "titled.csv", "--header-row", 3, "-k", 3, "-o", "m.model")
    assert assigned(run, "titled.csv")[0] == assigned(run, "tickets.csv")[0] == tickets.text.tolist()


def test_an_encoding_replaces_a_guess_and_never_unicode(run, tickets):
    texts = [f"{text} ¤" for text in tickets.text]
    Path("old.txt").write_bytes("\n".join(texts).encode("cp850"))
    Path("new.txt").write_bytes("\n".join(texts).encode())
    run("fit", "old.txt", "--encoding", "cp850", "-k", 3, "-o", "m.model")
    assert assigned(run, "old.txt")[0] == assigned(run, "new.txt")[0] == texts


@pytest.mark.parametrize(
    "parameters",
    [
        {},
        {
            "n_topics": 4,
            "mode": "robust",
            "random_state": 3,
            "tree": True,
            "known_topics": {"Pay": ["money back", "card"]},
        },
        {"n_topics": 3, "examples_column": "team", "text_column": "text", "delimiter": ",", "header_row": 1},
        {"n_topics": 3, "encoder": "wordllama", "input_format": "csv", "encoding": "utf-8"},
    ],
)
@pytest.mark.filterwarnings("ignore::puretopics.PureTopicsWarning")
def test_a_clone_of_a_loaded_model_fits_the_same_model(folder, parameters):
    if "encoder" in parameters:
        pytest.importorskip("wordllama")
    model = PureTopicModel(**parameters).fit(Path("tickets.csv"))
    model.save("first.model")
    model.merge(0, 1).save("edited.model")
    loaded = PureTopicModel.load("edited.model")
    assert loaded.get_params() == model.get_params()
    clone(loaded).fit(Path("tickets.csv")).save("second.model")
    assert Path("second.model").read_bytes() == Path("first.model").read_bytes()
