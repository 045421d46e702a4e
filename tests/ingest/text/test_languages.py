import pytest

from puretopics.errors import PureTopicsError
from puretopics.ingest.text import Vocabulary
from puretopics.ingest.text.content_words import CONTENT_WORDS
from puretopics.ingest.text.options import LANGUAGES
from puretopics.ingest.text.stoplists import stop_list

SAMPLES = {
    "en": ("The fire in the computer system doesn't stop AI research for us", "the doesn", "fire system ai"),
    "de": ("Der Mann hat das Recht auf eine Wohnung und wurde nicht gefragt", "der wurde", "recht mann"),
    "fr": ("Les députés de la droite ont voté pour une loi dans cet état", "les dans", "droite état"),
    "es": ("Los sindicatos piden que el trabajo sea para todos en las ciudades", "los que", "trabajo"),
    "ru": ("Это была война, и он не знал, что Россия уже изменилась", "это что", "война россия"),
    "hi": ("भारत की टीम ने क्रिकेट में जीत हासिल की है और यह अच्छा है", "में और", "क्रिकेट"),
    "ar": ("ذهب الفريق إلى الملعب فِي المساء من أجل المباراة مع الجمهور", "إلى فِي", "الملعب"),
    "zh": ("我们的足球队在北京赢得了比赛", "的 我们", "足球 北京 球"),
    "ja": ("東京でサッカーの試合をしています。ねこ", "の をしています", "東京 サッカー 試合 ねこ"),
    "th": ("ทีมฟุตบอลชนะการแข่งขันที่กรุงเทพมหานครเมื่อวานนี้", "การ", "ฟุต บอล"),
}


@pytest.mark.parametrize("language", SAMPLES)
def test_the_language_is_detected_and_only_its_stop_words_go(learn, language):
    text, gone, kept = SAMPLES[language]
    vocabulary = learn([text] * 3)
    assert (vocabulary.language, vocabulary.other_languages) == (language, ())
    assert set(vocabulary.words) >= set(kept.split())
    assert set(vocabulary.words).isdisjoint(gone.split())


def test_every_language_has_a_list():
    assert all(len(stop_list(language)) > 20 for language in LANGUAGES)
    assert CONTENT_WORDS.keys() <= LANGUAGES.keys()


def test_a_mixed_corpus_loses_both_languages_stop_words(learn):
    english = "the cat and a dog were in it with us but they had not been there for this or that to be of use"
    german = "der Hund und die Katze sind nicht mit uns auf dem Hof weil sie sich dort auch nur für ein Spiel zu"
    assert set(learn([english, german] * 3).words) == {"cat", "dog", "use", "hund", "katze", "hof", "spiel"}


def test_keywords_have_no_language(learn):
    vocabulary = learn(["war peace treaty army", "piano violin concert"] * 3)
    assert vocabulary.language is None
    assert "war" in vocabulary.words


def test_a_given_language_and_own_stop_words(learn):
    texts = ["The Café war über Alles"] * 3
    assert set(learn(texts, language="German").words) == {"the", "café"}
    assert set(learn(texts, language="none", stop_words=["CAFE\u0301", "war"]).words) == {
        "the",
        "über",
        "alles",
    }


@pytest.mark.parametrize(
    ("text", "expected"),
    [("我 爱 猫 和 天安门 广场", "爱 猫 天安门 广场"), ("น้ำ ฟุตบอล และ โรงเรียน", "น้ำ ฟุตบอล โรงเรียน")],
)
def test_segmented_text_keeps_its_words_whole(learn, batch, text, expected):
    vocabulary = learn([text] * 3)
    assert vocabulary.sequences(batch([text])) == [expected.split()]
    assert vocabulary.sequences(batch([text.split()])) == [expected.split()]


def test_stems_are_shown_as_words_and_match_unseen_forms(learn, batch):
    vocabulary = learn(["the studies of studies", "a study in running", "he runs and runs"], normalize="stem")
    assert set(vocabulary.words) == {"studies", "runs"}
    assert vocabulary.sequences(batch(["studying the run of a study"])) == [["studies", "runs", "studies"]]


def test_lemmas_join_irregular_forms(learn, batch):
    vocabulary = learn(["the mice and the mice", "a mouse"], normalize="lemma")
    assert vocabulary.words == ("mouse",)
    assert vocabulary.encode(batch(["mice mouse"])).toarray().tolist() == [[2]]


@pytest.mark.parametrize(("language", "message"), [("none", "with language"), ("zh", "no stemmer for Chinese")])
def test_stemming_needs_a_language_with_a_stemmer(learn, language, message):
    with pytest.raises(PureTopicsError, match=message):
        learn(["apples pears"] * 3, normalize="stem", language=language)


@pytest.mark.parametrize("normalize", [None, "stem"])
def test_phrases_replace_their_words_and_stop_at_punctuation(learn, batch, normalize):
    texts = [f"The mayor{n} of New York. Rain, snow and ice{n} is all that is new" for n in range(6)]
    vocabulary = learn(texts, phrases=True, normalize=normalize, min_df=2)
    assert set(vocabulary.words) == {"new york", "new", "rain", "snow"}
    assert vocabulary.sequences(batch(["new New-York rain", "", "new", "york", "new, york", "new 7 york"])) == [
        ["new", "new york", "rain"],
        [],
        ["new"],
        [],
        ["new"],
        ["new"],
    ]


@pytest.mark.parametrize("german", [4, 30])
def test_a_minority_loses_its_stop_words_and_the_main_language_none_of_its_own(learn, batch, german):
    english = ["the men who die in a war are not at home", "it is a hat that we have had for all of the year"] * 48
    foreign = "die Katze war nicht mit uns auf dem Hof und hat sich nur ein Spiel"
    vocabulary = Vocabulary.from_json(learn(english + [foreign] * german, max_df=1.0).to_json())
    assert (vocabulary.language, vocabulary.other_languages) == ("en", ("de",))
    assert set(vocabulary.words) == {"men", "die", "war", "home", "hat", "year", "katze", "hof", "spiel"}
    assert vocabulary.sequences(batch([foreign, "men die in war"])) == [
        ["katze", "hof", "spiel"],
        ["men", "die", "war"],
    ]


@pytest.mark.parametrize("normalize", ["stem", "lemma"])
@pytest.mark.parametrize("language", ["ko", "yo"])
def test_without_stems_and_lemmas_neither_is_advised(learn, language, normalize):
    with pytest.raises(PureTopicsError, match=r"\. Leave normalize out"):
        learn(["apples pears"] * 3, normalize=normalize, language=language)


def test_the_other_normalizer_is_advised_where_it_works(learn):
    with pytest.raises(PureTopicsError, match='Give normalize="lemma"'):
        learn(["apples pears"] * 3, normalize="stem", language="tl")
    assert learn(["apples pears"] * 3, normalize="lemma", language="tl").words
