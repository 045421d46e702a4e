import random

import pytest

from puretopics import PureTopicModel
from puretopics.ingest.records import Batch
from puretopics.ingest.text_sample import TextSample
from puretopics.model.file import load_model
from puretopics.naming.phrases import find_phrases

BANK = ["Bank of England", "inflation", "interest rates", "pound", "mortgage"]
PHONE = ["top up", "voucher", "SIM card", "roaming", "C++"]


def documents(*subjects, joint=", "):
    draw = random.Random(0)
    return [joint.join(draw.sample(subject, 3)) for subject in subjects for _ in range(40)]


def sample_of(texts):
    return TextSample.of(Batch([""] * len(texts), **{"texts" if isinstance(texts[0], str) else "tokens": texts}))


@pytest.fixture
def fit(tmp_path):
    def fitted(texts, topics=2, **options):
        PureTopicModel(topics, **options).fit(texts).save(tmp_path / "model")
        return load_model(tmp_path / "model")

    return fitted


def found(model, texts):
    return {frozenset(text for text, _ in phrases) for phrases in find_phrases(model, sample_of(texts))}


@pytest.mark.parametrize("options", [{}, {"normalize": "stem", "language": "en"}, {"phrases": True}])
@pytest.mark.parametrize("joint", [", ", "\n"])
def test_phrases_are_whole_and_never_cross_a_break(fit, options, joint):
    subjects = BANK, PHONE[:4]
    texts = documents(*subjects, joint=joint)
    assert found(fit(texts, **{"language": "en"} | options), texts) == set(map(frozenset, subjects))


def test_headlines_and_first_words_do_not_decide_the_spelling(fit):
    texts = [f"Interest Rates Rise {n}\nInterest rates. Mortgage. A mortgage with Barclays" for n in range(12)]
    texts += ["Higher interest rates, mortgage", *documents(PHONE)]
    phrases = set().union(*found(fit(texts, language="en"), texts))
    assert "interest rates" in {phrase for phrase in phrases if phrase.lower() == "interest rates"}
    assert not {"Mortgage", "barclays"} & phrases


@pytest.mark.parametrize(
    "subjects",
    [
        (["基金经理", "股票", "银行", "利率"], ["世界杯", "足球", "教练", "比赛"]),
        (["Europäische Union", "Wahl", "Partei", "Kanzler"], ["Rapid Wien", "Trainer", "Sieg", "Tor"]),
    ],
)
def test_other_languages(fit, subjects):
    texts = documents(*subjects)
    assert found(fit(texts), texts) == set(map(frozenset, subjects))


def test_token_lists(fit):
    texts = [text.split() for text in documents(["visual studio", "linq", "debugger", "msbuild"], PHONE, joint=" ")]
    assert {"visual studio", "SIM card"} <= set().union(*found(fit(texts), texts))


def test_rows_single_topics_and_topics_without_documents(fit):
    texts = documents(BANK, PHONE)
    model = fit(texts, language="en")
    assert find_phrases(model, sample_of(texts), rows=[1]) == find_phrases(model, sample_of(texts))[1:]
    assert sorted(map(bool, find_phrases(model, sample_of(texts[:40])))) == [False, True]
    assert find_phrases(model, TextSample()) == find_phrases(model, sample_of(["?!", "zzz"])) == [(), ()]
    assert found(fit(texts[:40], 1, language="en", max_df=1.0), texts[:40]) == {frozenset(BANK)}


def test_no_phrase_comes_from_one_document(fit):
    model = fit(documents(BANK, PHONE), language="en")
    assert found(model, ["inflation, secret mortgage", "inflation, pound", "secret voucher"]) == {
        frozenset(["inflation"]),
        frozenset(["voucher"]),
    }
