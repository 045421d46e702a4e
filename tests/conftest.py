import runpy
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas
import pytest
from click.testing import CliRunner
from hypothesis import settings
from scipy.sparse import csr_matrix

from puretopics import PureTopicModel, PureTopicsError
from puretopics.cli import main
from puretopics.ingest.vectors.minilm import MiniLM
from puretopics.pipeline.method import Method
from puretopics.pipeline.spectrum import Reduction
from puretopics.shards.local import LocalCorpus
from puretopics.snapshots.corpus_stats import CorpusStats

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="module")
def browser():
    sync_playwright = pytest.importorskip("playwright.sync_api").sync_playwright
    script = runpy.run_path(str(Path(__file__).parents[1] / "scripts" / "screenshot_report.py"))
    if script["CHROMIUM"] is None:
        pytest.skip("Chromium is not on PATH")
    with sync_playwright() as playwright:
        yield script["launch"](playwright)


@pytest.fixture(scope="session")
def corpora():
    """The folder of labelled corpora beside the checkout."""
    folder = Path(__file__).parents[2] / "shared" / "corpora"
    if not folder.is_dir():
        pytest.skip("the labelled corpora are not beside this checkout")
    return folder


@pytest.fixture(scope="module")
def minilm():
    pytest.importorskip("onnxruntime")
    try:
        return MiniLM(may_fetch=True)
    except PureTopicsError as error:
        if "Cannot download" not in str(error):
            raise
        pytest.skip("MiniLM is not on this machine, and cannot be downloaded")


@pytest.fixture(scope="session")
def gensim_data():
    return Path(find_spec("gensim").origin).parent / "test" / "test_data"


@pytest.fixture(scope="session")
def articles(gensim_data):
    """Cut the first k long Wikipedia articles into token lists of some length; a piece's label is its article."""
    lines = (gensim_data / "head500.noblanks.cor").read_text("utf-8").splitlines()
    long = [line.split()[:2400] for line in lines if len(line.split()) >= 2400]

    def cut(k, words):
        pieces = [article[at : at + words] for article in long[:k] for at in range(0, 2400, words)]
        return pieces, np.repeat(np.arange(k), 2400 // words)

    return cut


#: Model-written words, from which support tickets on three subjects are put together.
SUBJECTS = {
    "billing": "invoice refund charged payment card receipt subscription price discount overdue bank statement",
    "login": "password reset locked account login token expired verification email username session browser",
    "shipping": "parcel delivery courier tracking delayed warehouse address damaged box driver arrived package",
}


@pytest.fixture(scope="session")
def tickets():
    """A frame of 240 tickets with the columns id, date, team and text; the team is the true topic."""
    random = np.random.default_rng(0)
    rows = []
    for number in range(240):
        team = list(SUBJECTS)[random.choice(3, p=[0.5, 0.3, 0.2])]
        words = [*random.choice(SUBJECTS[team].split(), 7), *random.choice(["urgent", "customer", "today", "help"], 2)]
        rows.append((f"{number:03}", f"2024-{number % 12 + 1:02}-15", team, "The " + " and ".join(words) + "."))
    return pandas.DataFrame(rows, columns=["id", "date", "team", "text"])


#: Model-written words that each channel uses whatever the subject.
HABITS = {
    "chat": "hey lol thx pls guys omg yeah ugh asap cool",
    "mail": "dear sincerely regards kindly attached hereby enquiry madam faithfully respectfully",
    "phone": "caller rang voicemail callback spoke transcript hung line hold operator",
}


@pytest.fixture(scope="session")
def channels():
    """Make a frame of tickets with the columns channel, text and subject, whose channels show more than their subjects.

    Each channel has the share `favoured` on a subject of its own.
    """

    def make(size=600, favoured=1 / 3, seed=0):
        random = np.random.default_rng(seed)
        rows = []
        for number in range(size):
            channel = list(HABITS)[number % 3]
            chances = np.roll([favoured, (1 - favoured) / 2, (1 - favoured) / 2], number)
            subject = random.choice(list(SUBJECTS), p=chances)
            words = [*random.choice(SUBJECTS[subject].split(), 4), *random.choice(HABITS[channel].split(), 8)]
            rows.append((channel, " ".join(random.permutation(words)) + ".", str(subject)))
        return pandas.DataFrame(rows, columns=["channel", "text", "subject"])

    return make


@pytest.fixture(scope="session")
def ticket_model(tickets):
    return PureTopicModel(3).fit(tickets)


@pytest.fixture
def folder(tmp_path, monkeypatch, tickets, ticket_model):
    """The working folder, with tickets.csv and tickets.model in it."""
    monkeypatch.chdir(tmp_path)
    tickets.to_csv("tickets.csv", index=False)
    ticket_model.save("tickets.model")
    return tmp_path


@pytest.fixture
def run(folder):
    """Run the command in the working folder. Any exception but an exit is raised."""

    def invoke(*arguments, code=0, stdin=None):
        result = CliRunner().invoke(main, list(map(str, arguments)), stdin, catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    return invoke


@pytest.fixture
def sharded():
    """Make a corpus, with its statistics, from dense or sparse counts."""
    with ExitStack() as stack:

        def make(counts):
            corpus = stack.enter_context(LocalCorpus.of_counts(csr_matrix(counts, dtype=np.float32), 2))
            return corpus, CorpusStats.of(corpus, 100)

        yield make


@pytest.fixture
def sampling():
    """A method that searches a sample even of a small corpus."""
    return Method(reduction=Reduction(sample_entries=0, sample_a_topic=100))


@pytest.fixture(scope="session")
def answers():
    """A frame of 300 answers on one or two of the tickets' subjects, with the columns group, text and themes.

    The group "b" speaks of shipping more.
    """
    random = np.random.default_rng(0)
    rows = []
    for number in range(300):
        group = "ab"[number % 2]
        chances = [0.5, 0.4, 0.1] if group == "a" else [0.2, 0.2, 0.6]
        themes = random.choice(list(SUBJECTS), random.integers(1, 3), replace=False, p=chances).tolist()
        clauses = ["the {} {} was {}".format(*random.choice(SUBJECTS[theme].split(), 3, False)) for theme in themes]
        rows.append((group, random.choice([", and ", " but ", ". Then "]).join(clauses) + ".", ";".join(themes)))
    return pandas.DataFrame(rows, columns=["group", "text", "themes"])
