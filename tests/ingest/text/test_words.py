"""Names and codes, markup, and non-answers."""

import pytest

from puretopics import PureTopicModel
from puretopics.ingest.text import TextOptions, count_terms


@pytest.fixture
def words(batch):
    def split(text):
        terms = count_terms(batch(["Ask", text, "Smith"]), TextOptions())
        names = terms.terms.to_list()
        return [names[token] for token in terms.tokens[terms.offsets[1] : terms.offsets[2]]]

    return split


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("C++, c#/F# (C++17) g++ Notepad++ i++ a+b", "c++ c# f# c++ g++ notepad++"),
        (".NET and ASP.NET on example.net, C#.NET", ".net and asp .net on example net c# .net"),
        ("R&D at AT&amp;T, Q&A, I/O, fish&chips", "r&d at at&t q&a i/o fish chips"),
        ("E-404 e\u2011500 ORA-00942 CVE-2021-44228 H-1B", "e-404 e-500 ora ora-00942 cve cve-2021-44228 h-1b"),
        ("0x80070005: 2FA 401k 401(k) 1080p 1Password 10-K", "0x80070005 2fa 401k 401k 1080p 1password 10-k"),
        ("1990 3.14 50k 10km 21st 1990s 12pm 16GB 1920x1080 2020-01-31 mid-1990s top-10 n-1", "mid top"),
        ("Error 1603, HTTP 503 and status: 404 on 250 pages", "error 1603 http 503 and status 404 on pages"),
        ("see https://example.org/R/e-404?a=2fa", "see"),
        ("M%6EI<Q#@5FG$ $n-3$", ""),
        ("ask @anna_b", "ask anna"),
    ],
)
def test_codes_stay_and_quantities_go(words, text, expected):
    assert words(text) == expected.split()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("R contract with R and Go", "r r Go"),
        ("Python, R, Go, C/C++", "r Go c"),
        ("Senior Go Developer, writes it in R. We like C.", "Go r c"),
        ("Go is fast", "Go"),
        ("Skills: Go", "Go"),
        ("用R语言和C语言", "r c"),
        ("Our IT team in the US asked the WHO.", "IT US WHO"),
        ("George R. R. Martin, R. Smith and John C Reilly met Smith, R. (2020)", ""),
        ("(C) 2020 Acme(R) at 20 C or 20°C on C:\\temp", ""),
        ("Go to settings. Go figure! We go, Ready To Go. Please, Go away", ""),
        ("FIX IT NOW, it is for us", ""),
    ],
)
def test_names_are_told_from_initials_verbs_and_shouting(words, text, expected):
    assert [word for word in words(text) if word in ("r", "c", "Go", "IT", "US", "WHO")] == expected.split()


@pytest.mark.parametrize("keywords", [{}, {"normalize": "stem"}, {"normalize": "lemma"}, {"phrases": True}])
def test_a_name_is_a_word_and_its_stop_word_is_not(learn, batch, keywords):
    texts = ["we code in Go, and it is for IT", "we go to C++, and the .NET of it"] * 3
    vocabulary = learn(texts, **keywords)
    assert vocabulary.sequences(batch(texts[:2])) == [["code", "Go", "IT"], ["c++", ".net"]]
    assert "Go" not in learn(texts, stop_words=["go"], **keywords).words


def test_the_numbers_of_single_orders_stay_out(learn):
    texts = [f"order ORD-{1000 + n // 2} failed with E-{404 + n % 2} for 0x{n:08x}" for n in range(60)]
    assert set(learn(texts, max_df=1.0).words) == {"order", "ord", "failed", "e-404", "e-405"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"Let $\omega \in \mathbb{R}^n$ be \emph{stable} \cite[p.~2]{smith20}", "let be stable"),
        (r"\begin{equation}\nabla\frac{a}{b}\label{eq:main}\end{equation} holds", "holds"),
        (r"K\"ahler, Poincar\'{e} and Schr{\"o}dinger", "kähler poincaré and schrödinger"),
        (r"an \alpha ray", "an ray"),
        (r"open C:\Users\beta\report for $5 or CORP\anna for $9", "open users beta report for or corp anna for"),
        ('Crash !shot 1.png|width=9,alt="Shot 1.png"! again! Help!', "crash again help"),
        ("h2. Steps\n{code:java}run(){code} {color:red}now{color} [~anna] {{config}}", "steps run now config"),
        ("[[File:Map.png|thumb|200px|The [[harbour]]s]] [[Ship (boat)|ships]]", "the harbours ships"),
        ("{{Infobox|name={{lang|de|Kiel}}}}port{{citation needed}} [[Category:Ports]]", "port ports"),
        ('{| class="wikitable"\n| style="color:red" | cell\n|}', "cell"),
        ('![Screenshot](img/shot.png) the [guide](docs/start.md "Start")\n```python\nrun\n```', "the guide run"),
        ("[quote=anna]said[/quote] [img]cat.png[/img] [code](page.md) [sic]", "said code sic"),
    ],
)
def test_markup_goes_and_its_text_stays(words, text, expected):
    assert words(text) == expected.split()


@pytest.mark.parametrize(
    "text",
    """No comment|N/A|n.a.|NONE!|I don’t know|Nothing else to add, thanks.|<p>not applicable</p>|No further comments
    Keine Angabe|weiss nicht|Je ne sais pas|Rien à signaler|No se|não sei|n.v.t.|Не знаю|特になし。|不知道
    잘 모르겠어요|لا تعليق|YORUM YOK""".replace("\n", "|").split("|"),
)
def test_a_non_answer_has_no_words(words, text):
    assert words(text) == []


@pytest.mark.parametrize(
    "text", ["No refund", "Nothing works", "Price", "Comments", "Feedback", "I don't know my password", "Kein Toner"]
)
def test_a_short_answer_keeps_its_words(words, text):
    assert words(text)


def test_a_non_answer_gets_no_topic_though_its_words_are_known():
    subjects = ["comment printer toner paper tray ink", "know invoice refund price card fee"]
    texts = [" ".join(w for i, w in enumerate(subjects[n % 2].split()) if n // 2 >> i & 1) for n in range(128)]
    model = PureTopicModel(2).fit([*texts, *["No comment", "Don't know"] * 10])
    assert {"comment", "know"} <= set(model.vocabulary_)
    assert (model.predict(["No comment.", "don't know", "a comment", "toner"]) >= 0).tolist() == [0, 0, 1, 1]
