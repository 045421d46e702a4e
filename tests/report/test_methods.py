"""The appendix's methods paragraph, and its commands, which are run."""

import html
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from puretopics import PureTopicModel, PureTopicsError
from puretopics.flags import in_flags
from puretopics.model import journal
from puretopics.model.file import load_model
from puretopics.pipeline.job import Job
from puretopics.report.methods_script import write_script
from puretopics.version import __version__
from puretopics.workspace import Workspace

FIXTURES = Path(__file__).parents[1] / "model" / "fixtures"
AWKWARD = '-Café\'s "best" $(touch ran) `x` \\ #1'
needs_a_shell = pytest.mark.skipif(sys.platform == "win32", reason="runs a POSIX shell")
pytestmark = pytest.mark.filterwarnings("ignore::puretopics.PureTopicsWarning")


def read(page):
    """The prose and the commands, as a reader would copy them."""
    text = page if "<html" in page else Path(page).read_text("utf-8")
    prose = re.search(r'<div id="methods">(.*?)</div>', text, re.DOTALL)[1]
    script = re.search(r'<pre id="commands".*?>(.*?)</pre>', text, re.DOTALL)[1]
    return html.unescape(re.sub("<.*?>", "", prose)), html.unescape(script)


def report(model, X, **options):
    model.report(X, "page.html", **options)
    return read("page.html")


def split_commands(script):
    """A real shell runs the script, but only writes down what the two programs are given."""
    programs = "".join(f'{name}() {{ printf "%s\\0" {name} "$@" END; }}\n' for name in ("puretopics", "python"))
    done = subprocess.run(["sh", "-e"], input=(programs + script).encode(), capture_output=True, check=True)
    return [command.split("\0") for command in done.stdout.decode().split("\0END\0")[:-1]]


@pytest.fixture
def run_script(run):
    def run_script(script):
        for program, *arguments in split_commands(script):
            exec(arguments[1], {}) if program == "python" else run(*arguments)

    return run_script


@pytest.fixture
def rich(run, tickets):
    """rich.model has been through every kind of step, in a folder of its own."""
    Path("secret").mkdir()
    table = tickets.rename(columns={"text": "what's said", "id": "key"})
    table["key"] = [f"k{number}@example.org" for number in range(len(table))]
    table["code"] = np.where(table.index % 20 == 0, table.team, "")
    table["stars"] = table.index % 5
    table[:200].to_csv("secret/my tickets.csv", index=False, sep="\t")
    table[200:].to_csv("secret/-later.csv", index=False)
    Path("secret/known.txt").write_text("billing: invoice, refund\n")
    Path("secret/stop.txt").write_text("urgent\ntoday\n")
    source = "secret/my tickets.csv"
    reading = "--text-column", "what's said", "--id-column", "key", "--delimiter", "tab"
    words = "--stop-words", "secret/stop.txt", "--min-df", 2, "--phrases"
    knowledge = "--known", "secret/known.txt", "--examples-column", "code"
    run("fit", source, "-k", 4, "--seed", 3, "--mode", "robust", *reading, *words, *knowledge, "-o", "rich.model")
    edit = "edit", "rich.model"
    run("update", "rich.model", "secret/-later.csv", "--delimiter", ",")
    run(*edit, "split", "billing", source, "--into", 3)
    run(*edit, "merge", 1, 2)
    run(*edit, "undo")
    run(*edit, "merge", 4, 5)
    run(*edit, "rename", "--", 4, AWKWARD)
    run(*edit, "move", source, "k3@example.org", "k5@example.org", "--to", "By hand")
    run("assign", "rich.model", source, "-o", "secret/team.csv")
    team = pandas.read_csv("secret/team.csv")
    team.loc[[7, 8], "topic"] = (team.topic[[7, 8]] != 1).astype(int)
    team.to_csv("secret/team.csv", index=False)
    run(*edit, "apply", "secret/team.csv", source)
    PureTopicModel.load("rich.model").correct(Path(source), "code").save("rich.model")
    run(*edit, "drop", 3)
    run(*edit, "grow", source)
    run("name", "rich.model", source)
    run("audit", "rich.model", source, "--sample", 30, "-o", "secret/sheet.csv")
    pandas.read_csv("secret/sheet.csv").assign(topic="login").to_csv("secret/sheet.csv", index=False)
    run("audit", "rich.model", source, "--coded", "secret/sheet.csv")
    for name in ("my tickets.csv", "-later.csv", "team.csv", "sheet.csv"):
        shutil.copy(Path("secret", name), name)
    return Path(source)


@needs_a_shell
def test_the_commands_and_the_calls_give_the_same_model_again(run, run_script, rich):
    run("report", "rich.model", rich, "--by", "team", "--by", "date", "--score", "stars", "--title", AWKWARD)
    prose, script = read("report.html")
    assert "Not repeatable" not in script and "secret" not in script + prose and "merge 1 2" not in script
    run_script(script)
    assert Path("repeated.model").read_bytes() == Path("rich.model").read_bytes()
    assert Path("repeated.html").read_bytes() == Path("report.html").read_bytes()
    assert not Path("ran").exists()
    for said in (
        "200 documents (my tickets.csv, column “what's said”)",
        "English stop words, 2 words on a list of the analyst’s, words in fewer than 2 documents",
        "(random seed 3)",
        "ran in its “robust” mode",
        "The number of topics was set to 4.",
        "specified 1 of the topics in advance, by keywords. Topics were seeded by 10 coded examples",
        "updated with 40 further documents (-later.csv)",
        "merged 2 topics into one, had one topic split into 3 and dropped 1 topic",
        "the topics of 14 documents, creating 1 new topic",
        "The final model has 5 topics.",
        "a random sample of 30 of 200 documents",
        "applying the model to 200 documents",
        "Shares by “team” and “date” (per month)",
        "Topics were related to “stars” in",
    ):
        assert said in prose

    Path("repeated.model").unlink()
    model = PureTopicModel.load("rich.model")
    again, calls = report(model, rich, by=["team", "date"], score="stars")
    assert again == prose
    exec(calls, {})
    repeated = PureTopicModel.load("repeated.model")
    assert repeated.assign(rich, names=True).equals(model.assign(rich, names=True))
    assert repeated.topic_tree().equals(model.topic_tree())
    assert read("repeated.html")[0] == prose

    recorded = repr(load_model("rich.model").request.journal)
    assert "my tickets.csv" in recorded and "secret" not in recorded and "example.org" not in recorded
    script = report(model, rich, documents=0)[1]
    assert "example.org" not in script and "Not repeatable: 2 rows moved" in script


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"sentences": True}, "300 documents (column “text”), cut into sentences and clauses"),
        ({"passages": True, "normalize": "stem", "tree": True}, "cut into 300 passages. The text was lower-cased"),
        ({"refine": False, "keep_repeats": True, "max_df": 0.9, "tokenized": True}, "were not refined"),
    ],
)
def test_the_calls_repeat_a_model_of_data_in_memory(folder, answers, options, said):
    first, later = answers.drop(columns="themes"), answers[:50].drop(columns="themes")
    model = PureTopicModel(3, n_jobs=1, **options).fit(first)
    model.set_params(refine=not model.refine).partial_fit(later).set_params(refine=True).partial_fit(later)
    prose, calls = report(model.split(0, first), first)
    assert said in prose and "updated 2 times" in prose
    assert "Supply X: the 300 documents given in memory" in calls and "Supply X2: the 50 documents" in calls
    assert "taken to have had the same" in calls
    exec(calls, {"X": first, "X2": later, "X3": later})
    np.testing.assert_array_equal(PureTopicModel.load("repeated.model").transform(first), model.transform(first))


def test_the_reports_own_estimates_are_told_of_only_if_it_has_them(folder, tickets, ticket_model):
    table = tickets.assign(side=["a", "b"] * 120, weight=1 + tickets.index % 3, agent=tickets.index // 4)
    words = "Wilson", "trend", "adjusted for “team”", "weighted by “weight”", "clustered by “agent”"
    options = {"by": ["side", "date"], "adjust_for": "team", "weights": "weight", "cluster_column": "agent"}
    prose, calls = report(ticket_model, table, **options)
    assert all(word in prose for word in words)
    assert 'adjust_for="team", weights="weight", cluster_column="agent"' in calls
    prose = report(ticket_model, table, by="side")[0]
    assert [word for word in words if word in prose] == ["Wilson"]


@needs_a_shell
def test_a_fit_across_a_column_is_told_of_and_repeated(run, run_script, tickets):
    random = np.random.default_rng(0)
    quarters = pandas.to_datetime(tickets.date).dt.quarter
    styles = [
        " ".join(f"{'wxyz'[quarter - 1]}{letter}" for letter in random.choice(list("abcdefgh"), 8))
        for quarter in quarters
    ]
    tickets.assign(text=tickets.text + " " + styles, side=random.choice(["a", "b"], 240)).to_csv(
        "styled.csv", index=False
    )
    run(
        "fit",
        "styled.csv",
        "-k",
        3,
        "--across",
        "date",
        "--period",
        "quarter",
        "-o",
        "first.model",
        "--report",
        "first.html",
    )
    prose, script = read("first.html")
    assert "fitted across the 4 quarters of “date”" in prose
    run_script(script)
    assert Path("repeated.model").read_bytes() == Path("first.model").read_bytes()
    prose = report(PureTopicModel(3, across="side").fit(Path("styled.csv")), Path("styled.csv"))[0]
    assert "groups of “side”, but found that they use words alike" in prose and "fitted across" not in prose


def test_vectors_are_told_of_and_given_again(folder, tickets):
    vectors = pandas.get_dummies(tickets.team).to_numpy(float) + np.random.default_rng(0).normal(0, 0.1, (240, 3))
    np.save("vectors.npy", vectors)
    model = PureTopicModel(3).fit(Path("tickets.csv"), embeddings=folder / "vectors.npy")
    prose, calls = report(model, Path("tickets.csv"), embeddings=vectors)
    assert "embeddings supplied by the analyst were used" in prose
    assert 'embeddings="vectors.npy"' in calls and "Supply embeddings" in calls
    exec(calls, {"embeddings": vectors})
    assert read("repeated.html") == (prose, calls)


def test_an_undone_step_leaves_no_trace(folder):
    model = PureTopicModel().fit(Path("tickets.csv"))
    before = report(model, Path("tickets.csv"))
    assert "chose the number of topics, 3" in before[0] and "No topic was merged" in before[0]
    assert "the 240 documents that the model learnt from" in before[0]
    model.merge(0, 1).rename(0, "Mine").partial_fit(Path("tickets.csv"))
    assert "chose the number of topics, 3" in report(model, Path("tickets.csv"))[0]
    assert report(model.undo().undo().undo(), Path("tickets.csv")) == before


def test_steps_outlast_the_history(folder, monkeypatch):
    monkeypatch.setattr("puretopics.model.file.history.MOST_STEPS", 1)
    PureTopicModel.load("tickets.model").merge(0, 1).rename(0, "A").rename(0, "B").save("tickets.model")
    prose, calls = report(PureTopicModel.load("tickets.model"), Path("tickets.csv"))
    assert "merged 2 topics" in prose and 'model.merge(0, 1)\nmodel.rename(0, "A")\nmodel.rename(0, "B")' in calls


def test_it_says_who_named_the_topics(folder, tickets):
    model = PureTopicModel.load("tickets.model")
    assert "The topics were named by the software’s rules." in report(model, tickets)[0]
    names = iter(["First", "Second", "Third", "Fourth", "Fifth"])
    model.name_topics(tickets, lambda prompt: next(names)).rename(2, "Mine")
    prose, calls = report(model, tickets)
    assert "2 were named by a function of the analyst’s from excerpts of the documents and 1 by the analyst" in prose
    assert "Not repeatable: the topics were named by a function" in calls
    prose = report(model.split(0, tickets), tickets)[0]
    assert "2 were named by the software’s rules, 1 by a function" in prose
    assert "3 were named by the software’s rules and 1 by the analyst" in report(model.name_topics(tickets), tickets)[0]


def test_a_language_model_is_named_but_never_called_again(folder, monkeypatch):
    names = iter(["First", "Second", "Third", "Fourth"])
    monkeypatch.setattr("puretopics.workspace.naming.NamingRequest.make_namer", lambda _: lambda prompt: next(names))
    model = PureTopicModel.load("tickets.model")
    model.name_topics(Path("tickets.csv"), "some-model", llm_url="http://localhost:1/key-in-path")
    prose, calls = report(model, Path("tickets.csv"))
    assert "named by the language model “some-model”" in prose
    assert '\n# model.name_topics(Path("tickets.csv"), namer="some-model")\n' in calls
    assert "key-in-path" not in repr(model._model.request.journal)


def test_an_audit_is_told_of_only_while_it_holds(folder, tickets):
    model = PureTopicModel.load("tickets.model")
    topics = model.predict(tickets)
    model.audit(tickets, [*(topics[:10] + 1) % 3, *topics[10:40], *[None] * 200])
    prose, calls = report(model.rename(0, "Mine"), tickets)
    assert "on a sample of 40 of 240 documents" in prose and "75.0%" in prose
    assert calls.index("audited against codes") < calls.index("model.rename")
    prose, calls = report(model.merge(0, 1), tickets)
    assert "no measured accuracy" in prose and "75.0%" not in prose and "audit" not in calls


def test_rows_moved_in_the_workbench_are_told_of_in_their_place(folder):
    workspace = Workspace.open("tickets.model", Job([Path("tickets.csv")]))
    workspace.rename(0, "Before")
    workspace.move([1, 2, 3], 1)
    workspace.rename(0, "After")
    script = read("".join(workspace.report(wording=in_flags)))[1]
    assert re.search(r"rename 0 Before\n# Not repeatable: the topics of 3 rows .*rename 0 After", script, re.DOTALL)
    assert "puretopics fit INPUT -k 3" in script and "Supply INPUT" in script


def test_two_files_of_one_name_are_told_apart(folder, tickets):
    Path("2").mkdir()
    tickets[:100].to_csv("2/tickets.csv", index=False)
    model = PureTopicModel(3).fit(Path("tickets.csv")).partial_fit(Path("2/tickets.csv"))
    exec(report(model, Path("tickets.csv"))[1], {})
    np.testing.assert_array_equal(PureTopicModel.load("repeated.model").weights_, model.weights_)


def test_the_version_is_that_of_the_fit(folder, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(journal.Entry.__init__, "__defaults__", (*journal.Entry.__init__.__defaults__[:-1], "0.2.9"))
        model = PureTopicModel(3).fit(Path("tickets.csv"))
    prose = report(model.rename(0, "Mine"), Path("tickets.csv"))[0]
    assert "estimated with puretopics 0.2.9" in prose and "puretopics, version 0.2.9" in prose
    assert f"Steps after the fit used version {__version__}" in prose
    assert f"They were computed with puretopics {__version__}" in prose


@pytest.mark.parametrize("name", ["v1-robust", "v2-passages", "v3-corrected"])
def test_an_older_model_says_what_it_does_not_record(folder, name):
    shutil.copy(FIXTURES / f"{name}.model", "MODEL")
    model = PureTopicModel.load("MODEL")
    texts = [" ".join(words) for words in model.top_words()] * 5
    prose, calls = report(model.rename(int(model.topic_ids_[0]), "Later"), texts)
    assert "does not record which version" in prose and "does not record where they came from" in prose
    assert "number of topics was set" not in prose and "by the software’s rules" not in prose
    assert ("The analyst" in prose) == (name != "v1-robust")
    assert "\n# model = PureTopicModel(" in calls and "\n# model.rename(" in calls
    exec(calls, {"X": texts})
    assert Path("repeated.html").exists()


@needs_a_shell
@settings(max_examples=15)
@given(name=st.text(st.characters(codec="utf-8", exclude_characters="\0"), min_size=1, max_size=12))
def test_any_name_reaches_the_command_and_the_call_as_it_is(ticket_model, tickets, name):
    workspace = Workspace(ticket_model._model, Job(tickets[:3]))
    try:
        workspace.rename(1, name)
    except PureTopicsError:
        return
    asked = workspace.describe_report(title=name)
    _, rename, page = split_commands(write_script(workspace.units(), asked, in_python=False))
    assert rename[-1] == workspace.model.names[1] and page[page.index("--title") + 1] == name
    call = write_script(workspace.units(), asked, in_python=True).split("\n")[-1]
    assert eval(call.replace("model.report", "report", 1), {"X": 0, "X2": 0, "report": lambda *_, title: title}) == name


def test_the_buttons_copy(show, model, tokens, batch):
    page = show(model, batch(tokens), at="#appendix")
    page.evaluate("() => { navigator.clipboard.writeText = async (text) => { window.copied = text; }; }")
    page.click("[data-copy=methods]")
    assert page.evaluate("window.copied") == page.inner_text("#methods")
    page.evaluate("() => { navigator.clipboard.writeText = () => Promise.reject(); }")
    page.click("[data-copy=commands]")
    assert page.evaluate("getSelection().toString()").strip() == page.inner_text("#commands").strip()
