import json
import subprocess
import sys

import numpy as np
import pandas
import pytest
from click.testing import CliRunner

from puretopics import PureTopicsError, compare
from puretopics.cli import main
from puretopics.comparison import plateau
from puretopics.comparison.plan import Plan
from puretopics.comparison.results import Comparison

QUICK = {"seeds": 1, "lda_passes": 2}


@pytest.fixture
def table(planted, tmp_path):
    """Every word carries markup and a terminal's escape code."""
    texts = [" ".join(f"<i>{word}\x1b[2J" for word in tokens) for tokens in planted[0]]
    path = tmp_path / "table.csv"
    pandas.DataFrame({"text": texts, "team": planted[1]}).to_csv(path, index=False)
    return path


def command(path, *options):
    settings = ["-k", "3", "--tokenized", "--seeds", "1", "--lda-passes", "2"]
    return CliRunner().invoke(main, ["compare", str(path), *settings, *map(str, options)])


def test_the_frame_has_a_row_a_method_and_the_matched_topics(planted):
    tokens, labels = planted
    frame = compare([*tokens, []], 3, labels=[None, " ", *labels[2:], "red"], peers="nmf,lsa", seeds=2)
    assert list(frame.index) == ["puretopics", "lda", "nmf", "lsa"]
    assert frame.loc["puretopics", ["nmi", "accuracy", "stability"]].tolist() == pytest.approx([1, 1, 1])
    assert frame.loc["puretopics", "perplexity"] == pytest.approx(20, rel=0.1)
    assert frame["perplexity"].isna().tolist() == [False, False, True, True]
    pairs = pandas.DataFrame(frame.attrs["topics"]).query("peer == 'lsa'")
    assert sorted(pairs["peer_topic"]) == [0, 1, 2]
    assert [words[0][0] for words in pairs["words"]] == [words[0][0] for words in pairs["peer_words"]]
    notes = " ".join(frame.attrs["notes"])
    assert "plateau: {}, {}.".format(*frame.attrs["lda_passes"]) in notes
    assert "no known word: 1." in notes and "accuracy: 2." in notes


def test_counts_are_compared_and_the_cap_is_told(corpus, monkeypatch):
    monkeypatch.setattr(plateau, "MOST_PASSES", 2)
    frame = compare(corpus.counts, 3, seeds=1)
    assert "nmi" not in frame and frame["stability"].isna().all()
    assert frame.loc["puretopics", "npmi"] > 0.3
    assert frame.attrs["notes"][0].endswith("still improving at the cap of 2; give it more with lda_passes.")
    with pytest.raises(PureTopicsError, match="whole numbers"):
        compare(corpus.counts / 3, 3)


def test_the_command_advises_in_flags(table, monkeypatch):
    monkeypatch.setattr(plateau, "MOST_PASSES", 2)
    result = CliRunner().invoke(main, ["compare", str(table), "-k", "3", "--tokenized", "--seeds", "1", "--json"])
    assert json.loads(result.stdout)["notes"][0].endswith("give it more with --lda-passes.")
    assert "--with knows no method 'bert'" in command(table, "--with", "bert").stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_topics": 1}, "2 or more"),
        ({"n_topics": 85}, "81 documents"),
        ({"seeds": 0}, "^seeds must"),
        ({"lda_passes": 0}, "^lda_passes must"),
        ({"peers": ["bert"]}, "nmf, lsa, tomotopy"),
        ({"labels": "team"}, "no label column 'team'"),
        ({"labels": [1, 2]}, "2 labels for 90"),
        ({"labels": ["one"] * 90}, "fewer than two classes"),
        ({"labels": [[1]] * 90}, "one string or number"),
    ],
)
def test_bad_requests_are_refused(planted, options, message):
    with pytest.raises(PureTopicsError, match=message):
        compare(planted[0], **{"n_topics": 3, **QUICK, **options})


def test_a_missing_extra_is_told_before_any_reading(monkeypatch):
    monkeypatch.setitem(sys.modules, "tomotopy", None)
    with pytest.raises(PureTopicsError, match=r"\[tomotopy\]"):
        compare(None, 3, peers="tomotopy")


def test_a_loss_is_told_like_a_win():
    runs = {
        "puretopics": {"seconds": [1, 2], "npmi": [0.1, 0.2], "perplexity": [90, 91], "nmi": [0.5, 0.7]},
        "lda": {"seconds": [3, 4], "npmi": [0.3, 0.4], "perplexity": [80, 81], "nmi": [0.6, 0.7]},
        "nmf": {name: [np.nan] for name in ("seconds", "npmi", "perplexity", "nmi")},
    }
    result = Comparison(Plan.of(2, "nmf", 2, 1), 9, 1, 5, runs, {"lda": []}, [1, 1], [])
    assert result.verdicts() == [
        "Against gensim LDA, puretopics is ahead on fit seconds; behind on NPMI coherence, perplexity; "
        "too close to call on NMI."
    ]
    assert [result.best(measure) for measure in result.measures()] == [["puretopics"]] + [["gensim LDA"]] * 3


def test_words_stay_text_in_the_terminal_and_the_page(table, tmp_path):
    result = command(table, "--label-column", "team", "-o", tmp_path / "page.html")
    assert result.exit_code == 0, result.output
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "<i>red" in result.stdout and "&lt;i&gt;red" in page and "<i>" not in page
    for text in (result.stdout, page):
        assert "\x1b" not in text
        assert "accuracy" in text and "Against gensim LDA" in text


def test_json_is_strict(table):
    result = json.loads(command(table, "--json").stdout, parse_constant=pytest.fail)
    assert result["methods"]["lda"]["stability"] is None
    assert (result["training_documents"], result["test_documents"], result["lda_passes"]) == (81, 9, [2])


def test_the_command_refuses_a_wrong_column_and_an_input_as_output(table):
    before = table.read_bytes()
    for options, message in ((["-o", table], "would be lost"), (["--label-column", "tem"], "from 'team'")):
        result = command(table, *options)
        assert result.exit_code == 1 and message in result.stderr
    assert table.read_bytes() == before


def test_the_commands_module_imports_nothing_heavy():
    code = "import sys, puretopics.cli.compare; print(*{'numpy', 'gensim', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
