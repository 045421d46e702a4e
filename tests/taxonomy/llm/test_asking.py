from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse import csr_matrix

from puretopics import PureTopicModel, PureTopicsError, PureTopicsWarning
from puretopics.model.file import load_model, save_model

FIXTURES = Path(__file__).parents[2] / "model" / "fixtures"


class Namer:
    """Gives these replies, raising those that are errors, and then a new name each time."""

    def __init__(self, *replies):
        self.replies = list(replies)
        self.prompts = []
        self.numbers = count()

    def __call__(self, prompt):
        self.prompts.append(prompt)
        reply = self.replies.pop(0) if self.replies else f"Heading {next(self.numbers)}\nA line of its own."
        if isinstance(reply, Exception):
            raise reply
        return reply


@pytest.fixture
def model(folder):
    return PureTopicModel.load("tickets.model")


def test_a_function_names_and_describes_all_but_the_owners_and_the_remainder(folder, tickets):
    fitted = load_model("tickets.model")
    save_model(fitted.with_topics({1: replace(fitted.topics[1], name="Other", is_remainder=True)}), "other.model")
    model = PureTopicModel.load("other.model").rename(2, "Mine")
    before = model.topics().description.tolist()
    model.name_topics(tickets, namer=(namer := Namer()), name_language="Welsh").save("named.model")
    topics = PureTopicModel.load("named.model").topics()
    assert topics.name.tolist() == ["Heading 0", "Other", "Mine"]
    assert topics.description.tolist() == ["A line of its own.", *before[1:]]
    (prompt,) = namer.prompts
    assert "Welsh" in prompt and "- Mine (" in prompt and ", ".join(model.top_words()[0]) in prompt
    assert {topic for text, topic in zip(tickets.text, model.predict(tickets), strict=True) if text in prompt} == {0}


@pytest.mark.parametrize("name", ["v1-robust", "v2-groups", "v2-edited", "v2-passages"])
def test_an_older_model_gets_names_throughout_its_tree(name, tmp_path):
    model = PureTopicModel.load(FIXTURES / f"{name}.model")
    random = np.random.default_rng(0)
    texts = [" ".join(random.choice(model.vocabulary_, 20, p=row)) for row in model.topic_word_ for _ in range(9)]
    vectors = model._model.vectors
    options = {"embeddings": random.normal(size=(len(texts), len(vectors.mean)))} if vectors else {}
    owned = {topic.name for topic in model._model.topics if topic.named_by_user}
    before = model.topic_tree()
    model.name_topics(texts, Namer(), **options).save(tmp_path / "m")
    after = PureTopicModel.load(tmp_path / "m").topic_tree()
    assert after.drop(columns="name").equals(before.drop(columns="name"))
    assert {name for name in after.name if not name.startswith("Heading")} == owned
    renamed = set(model.name_topics(texts, **options).topic_names_)
    assert owned <= renamed and not any(name.startswith("Heading") for name in renamed)


def test_a_name_that_is_taken_is_asked_for_again_and_then_given_up(model, tickets):
    old = model.topic_names_
    namer = Namer("Trouble", "TROUBLE", "Other", "Passwords", "trouble")
    with pytest.warns(PureTopicsWarning, match="old name of 2 because the name 'Trouble' is taken"):
        model.name_topics(tickets, namer)
    assert model.topic_names_ == ["Trouble", "Passwords", old[2]]
    assert '"TROUBLE" is taken' in namer.prompts[3]


def test_a_name_that_another_gives_up_is_free(model, tickets):
    model.name_topics(tickets, Namer("One", "Two", "Three"))
    assert model.name_topics(tickets, Namer("Two", "Three", "Four")).topic_names_ == ["Two", "Three", "Four"]


def test_a_function_that_fails_keeps_the_old_name(model, tickets):
    old = model.topic_names_
    with pytest.raises(PureTopicsError, match="3 failures in a row") as failure:
        model.name_topics(tickets, Namer(*[KeyError("text")] * 3))
    assert isinstance(failure.value.__cause__, KeyError) and model.topic_names_ == old
    with pytest.warns(PureTopicsWarning, match="old name of 0 because the function raised TimeoutError"):
        model.name_topics(tickets, Namer(TimeoutError()))
    assert model.topic_names_ == [old[0], "Heading 0", "Heading 1"]


def test_a_dry_run_prints_the_very_prompts(model, tickets, capsys):
    old = model.topic_names_
    namer = Namer()
    with pytest.warns(PureTopicsWarning, match="Would send 3 prompts"):
        model.name_topics(tickets, namer, dry_run=True)
    assert not namer.prompts and model.topic_names_ == old
    printed = capsys.readouterr().out
    model.name_topics(tickets, namer)
    assert len(namer.prompts) == 3 and all(prompt in printed for prompt in namer.prompts)


def test_a_prompt_is_short_whatever_the_words():
    random = np.random.default_rng(0)
    words = [[stem * 40 + letter for letter in "abcdefghijkl"] for stem in "語ж"]
    documents = [list(random.choice(words[at % 2], 30)) for at in range(40)]
    PureTopicModel(2).fit(documents).name_topics(documents, namer := Namer())
    assert max(len(prompt.encode()) for prompt in namer.prompts) < 1550


def test_counts_are_named_from_their_words(model):
    counts = csr_matrix(np.rint(50 * model.topic_word_))
    model.name_topics(counts, namer := Namer(), vocabulary=model.vocabulary_)
    assert model.topic_names_[0] == "Heading 0" and "Excerpts" not in namer.prompts[0]


def test_the_rules_name_afresh_and_a_dry_run_saves_nothing(run, model, tickets):
    model.name_topics(tickets, Namer()).rename(1, "Mine").save("tickets.model")
    saved = Path("tickets.model").read_bytes()
    shown = run("name", "tickets.model", "tickets.csv", "--dry-run").stdout
    assert run("name", "tickets.model", "tickets.csv", "-o", "new.model").stdout == shown
    assert Path("tickets.model").read_bytes() == saved
    names = PureTopicModel.load("new.model").topic_names_
    assert names == model.name_topics(tickets).topic_names_ and names[0] != "Heading 0" and names[1] == "Mine"
    assert shown.splitlines()[1].split() == ["0", "Heading", "0", *names[0].split()]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("tickets.csv --name-language German", "Give --llm"),
        ("tickets.csv --llm-timeout 5", "with --llm"),
        ("tickets.csv --llm m --llm-timeout 0 --dry-run", "above 0"),
        ("tickets.csv -o tickets.csv", "would be lost"),
        ("-", "No document has a topic"),
    ],
)
def test_a_bad_request_is_a_message(run, arguments, message):
    assert message in run("name", "tickets.model", *arguments.split(), stdin="zebra\n", code=1).stderr
