"""Names as users get them. All texts are model-written."""

import random
import string

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.feature_extraction.text import CountVectorizer

from puretopics import PureTopicModel
from puretopics.ingest.records import Batch
from puretopics.ingest.text_sample import TextSample
from puretopics.model.file import load_model
from puretopics.naming.namer import _without_repeating, name_topics
from puretopics.naming.wording import identify

CRICKET = ["wicket", "innings", "batsman", "bowler", "overs", "spinner", "stumps"]
TENNIS = ["Wimbledon", "racket", "doubles", "singles", "tie-break", "slam", "serve"]
QUANTUM = ["entanglement", "photon", "decoherence", "Hamiltonian", "superposition", "quantum states", "spin"]
GALAXIES = ["galaxy", "redshift", "halo", "galactic disc", "telescope", "stellar mass", "nebula"]
STOLEN = ["my card was stolen", "my card was stolen on the bus", "I think my card was stolen", "a thief has my card"]
RATE = ["what is the exchange rate", "the exchange rate is odd", "I was given a poor exchange rate", "exchange rate?"]
VIRTUAL = ["I want a virtual card", "where is my virtual card", "can I get a virtual card", "a virtual card for me"]


def sample_of(texts):
    return TextSample.of(Batch([""] * len(texts), texts=texts))


def saved(model, tmp_path):
    model.save(tmp_path / "model")
    return load_model(tmp_path / "model")


@pytest.mark.parametrize("options", [{}, {"normalize": "stem", "language": "en"}, {"phrases": True}])
def test_a_broad_topic_gets_a_heading_that_its_documents_never_use(write, name, options):
    assert name(write(CRICKET, QUANTUM, joint=", "), 2, **options) == ["Cricket", "Quantum physics"]


def test_a_narrow_topic_gets_its_own_phrase_and_no_heading_that_matches_one_word(write, name):
    assert name(write(STOLEN, RATE, VIRTUAL), 3) == ["Card was stolen", "Exchange rate", "Virtual card"]


def test_a_topic_of_two_parts_gets_the_heading_of_both(write, name):
    texts = write(CRICKET, TENNIS, joint=", ", each=20) + write(GALAXIES, joint=", ")
    model = PureTopicModel(3, keep_repeats=True).fit(texts)
    assert sorted(model.topic_names_) == ["Cricket", "Galaxies", "Tennis"]
    model.merge("Cricket", "Tennis")
    assert sorted(model.topic_names_) == ["Galaxies", "Sport"]


def test_groups_are_named_after_what_their_topics_share(write):
    subjects = [[*CRICKET, "match", "coach"], [*TENNIS, "match", "coach"], [*QUANTUM, "theory"], [*GALAXIES, "theory"]]
    tree = PureTopicModel(4, keep_repeats=True).fit(write(*subjects, joint=", ")).topic_tree()
    assert set(tree[tree.level == -1].name) == {"Sport", "Science"}


@pytest.mark.parametrize(
    ("denials", "expected"),
    [
        (["nothing unusual", "nothing unusual to report", "there was nothing unusual"], "Nothing unusual"),
        (["no side effects", "I had no side effects", "no side effects so far"], "No side effects"),
        (["the parcel has not arrived", "my parcel has not arrived", "parcel still not arrived"], "not arrived"),
    ],
)
def test_a_negation_is_kept(write, name, denials, expected):
    assert expected in name(write(denials, RATE, VIRTUAL), 3)[0]


def test_a_negation_is_kept_in_german(write, name):
    missing = ["das Paket ist nicht angekommen", "mein Paket ist nicht angekommen", "es ist noch nicht angekommen"]
    bills = ["die Rechnung ist zu hoch", "ich habe eine Rechnung erhalten", "wo ist die Rechnung"]
    first, second = name(write(missing, bills), 2, language="de")
    assert "nicht angekommen" in first.lower() and second == "Rechnung"


@pytest.mark.parametrize(
    "frame",
    [
        "MARGIT OLSEN: {}",
        "Speaker 2 (00:14): {}",
        "{}. [No abstract available]",
        "{}. © 2021 Quill Press Limited",
        "{}. We propose a novel approach, and extensive experiments demonstrate it",
        '<div class="ticket body">{}</div>',
        "Organization: Quill Press\n{}",
        "{}, XXXX XXXX",
        "It is so. Port Quill \u2013 The {}",
    ],
)
def test_what_only_surrounds_a_topics_texts_is_not_its_name(write, name, frame):
    words = ["zorbing", "kayaking", "abseiling", "potholing", "canyoning", "coasteering", "bouldering"]
    texts = [frame.format(text) for text in write(words, joint=", ")] + write(QUANTUM, joint=", ")
    found = name(texts, 2, language="en")[0]
    assert set(found.lower().split()) <= {*words, "and"}


@pytest.mark.parametrize(
    ("subjects", "expected"),
    [
        (
            (["基金经理"] * 3 + ["股票", "银行", "利率"], ["世界杯"] * 3 + ["足球", "教练", "比赛"]),
            ["基金经理", "世界杯"],
        ),
        (
            (
                ["Europäische Union"] * 3 + ["Wahl", "Partei", "Kanzler"],
                ["Rapid Wien"] * 3 + ["Trainer", "Sieg", "Tor"],
            ),
            ["Europäische Union", "Rapid Wien"],
        ),
    ],
)
def test_other_languages_get_their_best_phrase(write, name, subjects, expected):
    assert name(write(*subjects, joint=", "), 2) == expected


def test_a_korean_noun_comes_once_and_without_its_particle(write, name):
    subjects = [
        [f"{noun}{particle} {verb}" for particle in "이은을도" for verb in verbs]
        for noun, verbs in (
            ("배송", ["느려요", "늦어요", "빨라요", "멈췄어요"]),
            ("가격", ["비싸요", "올랐어요", "높아요", "좋아요"]),
        )
    ]
    texts = [text for subject in subjects for text in (subject * 3)[:40]]
    assert name(texts, 2, language="ko") == ["배송", "가격"]


def test_names_keep_their_spelling_and_a_headline_does_not_decide_it(write, name):
    phones = ["my iPhone is odd", "an iPhone for work", "is the iPhone here", "with the iPhone"]
    brokers = ["Zorb Brokers Merge", "ask the zorb brokers", "the zorb brokers left", "two zorb brokers"]
    assert name(write(phones, brokers), 2, language="en") == ["iPhone", "Zorb brokers"]


@pytest.mark.parametrize("spelling", [r"Schr\"odinger", r"Schr\"{o}dinger", r"Schr{\"o}dinger"])
def test_an_accent_in_latex_leaves_no_piece_of_a_word(write, name, spelling):
    cats = [frame.format(spelling) for frame in ("on the {} lemma", "a {} lemma again", "is the {} lemma new")]
    assert name(write(cats, RATE), 2, language="en")[0] == "Schrödinger lemma"


@pytest.mark.parametrize("frame", ["组图\uff1a{}", "{}(组图)", "\u3010组图\u3011{}"])
def test_a_tag_on_a_chinese_headline_is_not_its_name(write, name, frame):
    sport = write(["世界杯", "足球", "教练", "比赛", "冠军", "球迷"], joint=", ")
    texts = [frame.format(text) for text in sport] + write(["基金", "股票", "银行", "利率"], joint=", ")
    assert "组图" not in name(texts, 2)[0]


def test_a_name_that_is_true_of_a_small_part_says_that_there_is_more(write, name):
    things = ["Anker", "Besen", "Dübel", "Eimer", "Faden", "Gabel", "Haken", "Kerze", "Leiter", "Nadel", "Pinsel"]
    things += ["Riemen", "Schere", "Teller", "Wanne", "Zange", "Ziegel", "Spaten", "Kiste", "Lampe"]
    things += ["Bürste", "Feile", "Hobel", "Kanne", "Löffel", "Messer", "Pfanne", "Säge", "Topf", "Waage"]
    bills = ["die Rechnung ist zu hoch", "ich habe eine Rechnung erhalten", "wo ist die Rechnung"]
    first, second = name(write(things, joint=", ", each=60) + write(bills, each=60), 2, each=60, language="de")
    assert first.removesuffix(" und anderes") in things and first not in things
    assert second == "Rechnung"


def test_a_subtopic_does_not_say_a_topics_name_again():
    options = [("Delays and seats", 0.5), ("Delays: Gate", 0.4), ("Delays and more", 0.3), ("long delays", 0.2)]
    assert _without_repeating(options, ["Delays"], "en") == options[3:]
    assert _without_repeating(options[:2], ["Delays"], "en") == options[:2]


def test_everyday_words_do_not_make_a_speciality_of_research(write, name):
    gadget = ["speaker", "voice", "sound", "audio", "kitchen", "bedroom", "speech"]
    assert "processing" not in name(write(gadget, CRICKET, joint=", "), 2)[0]


def test_cleaned_text_gets_capitals_since_its_words_may_be_names(write, name):
    singer = ["margit olsen sings", "margit olsen tour", "new margit olsen", "margit olsen again"]
    assert name([text.split() for text in write(singer, GALAXIES, joint=" ")], 2)[0] == "Margit Olsen"


def test_token_lists_and_counts_are_named_too(write, name):
    texts = write(CRICKET, GALAXIES, joint=" ")
    assert name([text.lower().split() for text in texts], 2) == ["Cricket", "Galaxies"]
    counter = CountVectorizer()
    model = PureTopicModel(2).fit(counter.fit_transform(texts), vocabulary=counter.get_feature_names_out())
    assert sorted(model.topic_names_) == ["Cricket", "Galaxies"]


def strays(count, alphabet=string.ascii_lowercase):
    """Each word is in two or three texts, so that the model knows it, and no two texts share much."""
    draw = random.Random(1)
    words = ["".join(draw.choices(alphabet, k=7)) for _ in range(2 * count)]
    return [" ".join(draw.sample(words, 5)) for _ in range(count)]


@pytest.mark.parametrize("language", ["en", "de"])
def test_a_remainder_is_called_other_and_comes_last_though_it_is_the_largest(write, language, tmp_path):
    texts = write(CRICKET, QUANTUM, joint=", ") + strays(150)
    model = PureTopicModel(3, keep_repeats=True, language=language, min_df=2).fit(texts)
    assert model.topic_names_[-1] == "Other" and model.weights_.argmax() == 2
    assert list(model.topic_ids_) == [0, 1, 2] and np.mean(model.predict(texts[80:]) == 2) > 0.8
    assert [topic.is_remainder for topic in saved(model, tmp_path).topics] == [False, False, True]
    assert "Other" in model.merge(0, 2).topic_names_


def test_a_subject_that_is_divided_too_finely_is_no_remainder(write):
    names = PureTopicModel(6, keep_repeats=True).fit(write(CRICKET, joint=", ", each=200)).topic_names_
    assert len(set(map(identify, names))) == 6 and not any("Other" in name for name in names)


def test_a_description_is_one_line_on_the_subject(write, tmp_path):
    model = saved(PureTopicModel(2, keep_repeats=True).fit(write(CRICKET, joint=", ") + write(VIRTUAL)), tmp_path)
    lines = {topic.name: topic.description for topic in model.topics}
    assert lines["Cricket"].startswith("Mostly about cricket; typical mentions are “")
    assert "“virtual card”" in lines["Virtual card"]


def test_no_phrase_comes_from_one_document(write, tmp_path):
    texts = write(CRICKET, QUANTUM, joint=", ")
    model = saved(PureTopicModel(2, keep_repeats=True).fit(texts), tmp_path)
    renamed = name_topics(model, sample_of([*texts, "wicket secret innings, bowler"]))
    assert "secret" not in repr([(topic.name, topic.phrases, topic.description) for topic in renamed.topics])


def test_a_topic_that_the_texts_lack_keeps_its_name_and_so_does_the_owners(write, tmp_path):
    texts = write(STOLEN, RATE, VIRTUAL)
    model = saved(PureTopicModel(3, keep_repeats=True).fit(texts).rename("Exchange rate", "Forex"), tmp_path)
    assert sorted(name_topics(model, sample_of(texts[40:])).names) == ["Card was stolen", "Forex", "Virtual card"]


def test_the_models_vectors_decide_between_names():
    class Encoder:
        """It knows one word of each subject."""

        def __init__(self, *known):
            self.known = known

        def encode(self, texts):
            return np.array([[*(word in text.lower() for word in self.known), 0.1] for text in texts], float)

    draw = random.Random(0)
    texts = [
        ", ".join(draw.sample([*pair, f"{pair[0][::-1]}{draw.randrange(9)}x"], 3))
        for pair in [("zorbing", "potholing"), ("quilting", "weaving")]
        for _ in range(30)
    ]
    for known in [("zorbing", "quilting"), ("potholing", "weaving")]:
        model = PureTopicModel(2, keep_repeats=True, language="en", encoder=Encoder(*known)).fit(texts)
        assert {name.lower() for name in model.topic_names_} == set(known)


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    texts = ["card stolen today", "stolen card again", "card was stolen", "exchange rate", "poor exchange rate"] * 4
    return saved(PureTopicModel(2, keep_repeats=True, language="en").fit(texts), tmp_path_factory.mktemp("plain"))


PIECES = ["card", "stolen", "not", "no", "isn't", "exchange rate", "my", "up", "\n", ": ", "©", "[", "]", "$", "中文"]


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.lists(st.sampled_from(PIECES) | st.text(max_size=4), max_size=8).map(" ".join), max_size=14))
def test_any_texts_give_distinct_names_of_one_line(plain, texts):
    names = name_topics(plain, sample_of(texts + [f"{text} card rate" for text in texts])).names
    assert len(set(map(identify, names))) == 2
    assert all(name and name == " ".join(name.split()) and len(name) <= 55 for name in names)


def test_a_possessive_among_the_top_words_of_counts_is_no_name(tickets):
    from sklearn.feature_extraction.text import CountVectorizer

    vectorizer = CountVectorizer()
    counts = vectorizer.fit_transform(tickets.text + tickets.team.map({"login": " my my my"}).fillna(""))
    model = PureTopicModel(3).fit(counts, vocabulary=vectorizer.get_feature_names_out())
    assert all(name.strip() for name in model.topic_names_)
