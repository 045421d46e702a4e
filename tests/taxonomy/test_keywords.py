import warnings

import numpy as np
import pytest
from sklearn.feature_extraction.text import CountVectorizer

from puretopics import PureTopicModel, PureTopicsError, PureTopicsWarning
from puretopics.ingest.records import Batch
from puretopics.ingest.text import TextOptions, Vocabulary, choose_vocabulary, count_terms
from puretopics.ingest.text.key_phrases import KeyPhrases, is_key_phrase
from puretopics.shards import local
from puretopics.taxonomy.keywords import count_keywords

SUBJECTS = {
    "bank account": "branch interest statement overdraft savings cheque",
    "user account": "settings password username profile avatar session",
    "river bank": "boat reeds flood water fishing heron",
}
LABELS = np.arange(150) % 3


@pytest.fixture(scope="module")
def texts():
    random = np.random.default_rng(0)
    subjects = list(SUBJECTS.items())
    return [
        ", the ".join([f"About the {subjects[label][0]}", *random.choice(subjects[label][1].split(), 3, False)])
        for label in LABELS
    ]


def count(keyword, documents, **settings):
    """How often each document holds the keyword, by a vocabulary that was chosen from them and saved."""
    options = TextOptions(**{"language": "en", "min_df": 1, "max_df": 1} | settings)
    batch = Batch([""] * len(documents), **{"texts" if isinstance(documents[0], str) else "tokens": documents})
    wanted = KeyPhrases.among([keyword])
    frequencies = count_terms(batch, options, wanted).frequencies()
    chosen = choose_vocabulary(frequencies, options).with_key_phrases(wanted, frequencies.candidates)
    vocabulary = Vocabulary.from_json(chosen.to_json())
    forms = count_keywords([keyword], vocabulary)[keyword]
    return (vocabulary.encode(batch) @ np.asarray(forms.sum(0)).ravel()).tolist()


@pytest.mark.parametrize(
    ("keyword", "settings", "holding", "lacking"),
    [
        ("money back", {}, ["My MONEY BACK!", "money-back", "money\nback", "money <b>back</b>"], ["back money"]),
        ("money back", {}, ["money back"], ["money. Back then", "money is back", "money\n\nback", "monkey backs"]),
        ("“Locked  out”", {}, ["I AM LOCKED OUT", "locked out again"], ["locked the door, went out", "locked outside"]),
        ("credit card", {}, ["credit cards", "credit card's fee"], ["credit cardigan", "credit, card"]),
        ("insurance policies", {}, ["insurance policy"], ["insurance police"]),
        ("delivery man", {}, ["delivery men"], ["delivery manager"]),
        ("driver's licence", {}, ["drivers licence", "driver\u2019s licence", "drivers' licences"], ["licence"]),
        ("type 2 diabetes", {}, ["Type-2 diabetes"], ["type 1 diabetes", "type 22 diabetes"]),
        ("vitamin c", {}, ["Vitamin C"], ["vitamin d", "vitamin cream"]),
        ("c++ compiler", {}, ["a C++ compiler"], ["a C compiler"]),
        ("top-up", {}, ["top up", "top-up"], ["top of the list"]),
        ("deliver*", {}, ["deliver", "Delivered", "deliveries"], ["undelivered", "delight", "www.x.com/delivery"]),
        ("deliver* late", {}, ["delivered late"], ["delivered, late", "delivered lately"]),
        ("COMPANIES", {}, ["company", "companies"], ["companion"]),
        ("amazon.com", {}, ["at amazon.com"], ["amazing"]),
        ("lock out", {"normalize": "stem"}, ["locked out", "locking out"], ["locket out"]),
        ("delivery*", {"normalize": "stem"}, ["deliveryman"], ["deliveries"]),
        ("money back", {}, ["café money-back", "café money\nback"], ["café money\n\nback", "café money, back"]),
        ("bank account", {"phrases": True}, ["bank account"] * 4, ["river, boat, reeds, bank, account"] * 2),
        ("bank", {"phrases": True}, ["bank account"] * 4, ["river, boat, reeds, water, flood"] * 4),
        ("compte bancaire", {"language": "fr"}, ["l'ancien compte bancaire", "comptes bancaires"], ["compte"]),
        ("assurance vie", {"language": "fr"}, ["l'assurance-vie"], ["assurance, vie"]),
        ("offene Rechnung", {"language": "de"}, ["offenen Rechnungen"], ["offene Rechte"]),
        ("kredi kartı", {"language": "tr"}, ["KREDİ KARTI", "kredi kartı"], ["kredi kare"]),
        ("환불 요청", {"language": "ko"}, ["환불 요청을 했다"], ["요청 환불"]),
        ("银行账户", {"language": "zh"}, ["我的银行账户被冻结了", "银行 账户"], ["银行的用户账户很多"]),
        ("银行", {"language": "zh"}, ["我的银行账户被冻结了"], ["自行车是银色的很好看"]),
        ("返金して", {"language": "ja"}, ["早く返金してください"], ["返金はまだですか"]),
        ("คืนเงิน", {"language": "th"}, ["ขอคืนเงินด้วยครับ"], ["เงินหายเมื่อคืนนี้"]),
        ("money back", {}, [["money", "back"], ["money_back"], ["money back"]], [["back", "money"]]),
        ("3.0", {"tokenized": True}, ["version 3.0"], ["version 3.0.1"]),
        ("国家", {"language": "zh"}, ["国家 政策"], ["中国 家庭"]),
        ("deliver*", {"tokenized": True}, ["delivered parcel"], ["parcel"]),
    ],
)
def test_what_a_keyword_matches(keyword, settings, holding, lacking):
    assert count(keyword, holding + lacking, **settings) == [1] * len(holding) + [0] * len(lacking)


def test_a_word_or_a_code_is_no_phrase():
    assert not any(map(is_key_phrase, ["refund", "refund!", "c++", "customer's", "", "*", "银"]))


@pytest.mark.parametrize("options", [{}, {"phrases": True}, {"passages": True}, {"keep_repeats": True}])
def test_a_phrase_does_not_draw_the_other_uses_of_its_words(texts, options):
    model = PureTopicModel(3, known_topics={"Banking": ["bank account"]}, **options).fit(texts)
    np.testing.assert_array_equal(model.predict(texts) == 0, LABELS == 0)


def test_phrases_and_prefixes_guide_after_saving_and_updating(texts, tmp_path, monkeypatch):
    monkeypatch.setattr(local, "TERMS_BUDGET", 0)
    texts = [f"{text}; it was over and out" if label == 2 else text for text, label in zip(texts, LABELS, strict=True)]
    PureTopicModel(3, known_topics={"Money": ["overdr*"], "Boats": ["over and out"]}).fit(texts).save(tmp_path / "m")
    model = PureTopicModel.load(tmp_path / "m")
    probes = ["overdrawn", "Over and out", "out and over"]
    assert model.predict(probes).tolist() == [0, 1, -1]
    column = model.vocabulary_.index("over and out")
    before = model.topic_word_[1, column]
    model.partial_fit([f"{text}. Over and out, over and out" for text in texts[2:30:3]])
    assert model.topic_word_[1, column] > before
    assert model.predict(probes).tolist() == [0, 1, -1]


def test_what_no_document_holds_is_reported(texts):
    with pytest.warns(PureTopicsWarning, match=r"no document holds: 'account bank', 'zeb\*', '\*draft'"):
        model = PureTopicModel(3, known_topics={"Banking": ["branch", "account bank", "zeb*", "*draft"]}).fit(texts)
    assert "account bank" not in model.vocabulary_


def test_counts_match_by_the_names_of_their_columns(texts):
    def fit(keyword, longest):
        vectorizer = CountVectorizer(stop_words="english", ngram_range=(1, longest), min_df=10)
        counts = vectorizer.fit_transform(texts)
        words = vectorizer.get_feature_names_out()
        model = PureTopicModel(3, known_topics={"Banking": [keyword]}).fit(counts, vocabulary=words)
        return model.predict(counts, vocabulary=words) == 0

    with warnings.catch_warnings(action="error", category=PureTopicsWarning):
        np.testing.assert_array_equal(fit("bank accounts", 2), LABELS == 0)
        np.testing.assert_array_equal(fit("overdr*", 1), LABELS == 0)
    with pytest.warns(PureTopicsWarning, match="word by word: 'bank account'"):
        fit("bank account", 1)


def test_a_saved_phrase_must_be_one_of_the_words(ticket_model):
    with pytest.raises(PureTopicsError, match="key_phrases"):
        Vocabulary.from_json(ticket_model._model.stored_vocabulary | {"key_phrases": ["money back"]})
