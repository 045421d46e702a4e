import pytest

from puretopics.ingest.text import Vocabulary


@pytest.mark.parametrize("keywords", [{}, {"language": "tr"}, {"normalize": "stem"}, {"phrases": True}])
def test_turkish_capitals(learn, batch, keywords):
    texts = ["BU IŞIK VE KAPI İÇİN NASIL BİR INSTAGRAM", "bu ışık ve kapı için çok instagram", "İp"] * 3
    vocabulary = Vocabulary.from_json(learn(texts, **keywords).to_json())
    assert set(vocabulary.words) == {"ışık", "kapı", "instagram", "ip"}
    assert vocabulary.sequences(batch(["KAPI", "Işık, İP"])) == [["kapı"], ["ışık", "ip"]]


def test_turkish_words_that_differ_in_the_dot_stay_apart(learn, batch):
    vocabulary = learn(["bu sınır ve bir sinir için"] * 3, stop_words=["SICAK"])
    assert vocabulary.sequences(batch(["SINIR SİNİR"])) == [["sınır", "sinir"]]
    assert "sıcak" in vocabulary.stop_words


def test_english_capitals_keep_their_dot(learn, batch):
    vocabulary = learn(["THE PRINTER IS IN COVID-19 WITH BILL@EXAMPLE.INFO", "the printer is in Izmir, Erdoğan"] * 3)
    assert set(vocabulary.words) == {"printer", "covid", "covid-19", "izmir", "erdoğan"}
    assert vocabulary.sequences(batch(["IZMIR IS IT"])) == [["izmir"]]


def test_korean_nouns_lose_their_particles(learn, batch):
    texts = [
        "배송이 배송을 고양이가 고양이 속도가 속도 물이",
        "배송은 고양이를 물을 고객들이 고객은 앱에서 iPhone을 결과",
    ] * 3
    vocabulary = learn(texts)
    assert set(vocabulary.words) == {"배송", "고양이", "속도", "물", "고객", "앱", "iphone", "결과"}
    assert vocabulary.sequences(batch(["배송에서도 고양이는 물은"])) == [["배송", "고양이", "물"]]
    assert learn(["배송도 배송과 화면이 화면을"] * 3, base=vocabulary).words == (*vocabulary.words, "화면")


def test_arabic_variants_are_shown_as_the_commonest(learn, batch):
    texts = ["ذهب أحمد إلى المدرسة في مستشفى"] * 3 + ["احمد الى المدرسه من مستشفي"] * 2
    vocabulary = learn(texts)
    assert set(vocabulary.words) >= {"أحمد", "المدرسة", "مستشفى"}
    assert set(vocabulary.words).isdisjoint(["احمد", "المدرسه", "مستشفي", "الى"])
    assert vocabulary.sequences(batch(["أَحْمَد الي المدرسه"])) == [["أحمد", "المدرسة"]]
