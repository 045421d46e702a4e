"""What every export promises, however it is named or packed: a document for each record, and its fields as columns."""

import bz2
import gzip
import io
import json
import lzma
import random
import sys
import zipfile
from email.message import EmailMessage

import pypdf
import pytest
from pypdf.generic import ArrayObject, DecodedStreamObject, DictionaryObject, NameObject, NumberObject

from puretopics.errors import PureTopicsError, PureTopicsWarning
from puretopics.ingest.read import limits, read_files, streams

TITLES = ["Rain", "Der Bäcker", "Last one"]
BODIES = ["It fell all day", "Er öffnet früh", 'She said "no" twice']
JOINED = [f"{title}\n{body}" for title, body in zip(TITLES, BODIES, strict=True)]


def each(template, before="", after=""):
    def write(bodies):
        pairs = enumerate(zip(TITLES, bodies, strict=False), 1)
        records = (template.replace("$n", str(n)).replace("$t", t).replace("$b", b) for n, (t, b) in pairs)
        return (before + "".join(records) + after).encode()

    return write


def eml(bodies, title=TITLES[0]):
    message = EmailMessage()
    message["From"], message["Subject"], message["Date"] = "Ann <a@example.org>", title, "3 Mar 2025 10:00 +0100"
    message.set_content(bodies[0], cte="base64")
    return bytes(message)


def mbox(bodies):
    start = b"From a@example.org Mon Mar  3 10:00:00 2025\n"
    return b"".join(start + eml([body], title) + b"\n" for title, body in zip(TITLES, bodies, strict=False))


def word_file(body, prolog="", **parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("[Content_Types].xml", "<Types/>")
        for name, xml in {"document": body, **parts}.items():
            archive.writestr(f"word/{name}.xml", f'{prolog}<w:document xmlns:w="urn:w">{xml}</w:document>')
    return file.getvalue()


def docx(bodies):
    return word_file("".join(f"<w:p><w:r><w:t>{body}</w:t></w:r></w:p>" for body in bodies))


def pdf(pages, password=None, algorithm="RC4-128"):
    """A page that is None holds only a picture. The characters 1 and 2 are the ligatures fi and ffl."""

    def names(**values):
        return DictionaryObject(
            {NameObject(f"/{k}"): NameObject(v) if type(v) is str else v for k, v in values.items()}
        )

    writer, file = pypdf.PdfWriter(), io.BytesIO()
    ligatures = ArrayObject([NumberObject(1), NameObject("/fi"), NameObject("/ffl")])
    encoding = names(BaseEncoding="/WinAnsiEncoding", Differences=ligatures)
    font = names(Type="/Font", Subtype="/Type1", BaseFont="/Helvetica", Encoding=encoding)
    for text in pages:
        page, content = writer.add_blank_page(600, 800), DecodedStreamObject()
        page[NameObject("/Resources")] = names(Font=names(F=font)) if text else names(XObject=names())
        lines = "".join(f"({line}) Tj 0 -14 Td " for line in (text or "").splitlines())
        content.set_data(f"BT /F 12 Tf 50 700 Td {lines} ET".encode("cp1252"))
        page.replace_contents(content)
        page.compress_content_streams()
    if password is not None:
        writer.encrypt(password, "owner", algorithm=algorithm)
    writer.write(file)
    return file.getvalue()


MAIL = {"sender": "a@example.org", "date": "2025-03-03 10:00:00+01:00"}
PAPER = {"year": "2010", "journal": "Weather"}
#: The file's name: its format, its writer, its documents, and columns that each of them has.
SAMPLES = {
    "a.mbox": ("mbox", mbox, JOINED, MAIL),
    "a.eml": ("eml", eml, JOINED[:1], MAIL),
    "a.ris": ("ris", each("TY  - JOUR\nTI  - $t\nJO  - Weather\nAB  - $b\nPY  - 2010///\nER  - \n\n"), JOINED, PAPER),
    "a.bib": (
        "bibtex",
        each("@article{k$n,\n title = {$t},\n journal = {Weather},\n abstract = {$b},\n year = 2010\n}\n"),
        JOINED,
        PAPER,
    ),
    "a.ciw": ("wos", each("PT J\nTI $t\nSO Weather\nAB $b\nPY 2010\nER\n\n", "FN WoS\nVR 1.0\n", "EF"), JOINED, PAPER),
    "tabs.txt": ("wos", each("J\t$t\tWeather\t$b\t2010\t\n", "PT\tTI\tSO\tAB\tPY\n"), JOINED, PAPER),
    "a.nbib": ("pubmed", each("PMID- $n\nDP  - 2010 Mar\nTI  - $t\nAB  - $b\nJT  - Weather\n\n"), JOINED, PAPER),
    "a.xml": (
        "pubmed",
        each(
            "<PubmedArticle><PMID>$n</PMID><Journal><PubDate><Year>2010</Year></PubDate><Title>Weather</Title>"
            "</Journal><ArticleTitle><i>$t</i></ArticleTitle><Abstract><AbstractText>$b</AbstractText></Abstract>"
            "</PubmedArticle>\n",
            '<?xml version="1.0"?>\n<!DOCTYPE PubmedArticleSet SYSTEM "pubmed.dtd">\n<PubmedArticleSet>\n',
            "</PubmedArticleSet>",
        ),
        JOINED,
        PAPER,
    ),
    "chat.txt": ("whatsapp", each("13/03/2025, 10:0$n - Ann: $b\n"), BODIES, {"sender": "Ann", "date": "13/03/2025"}),
    "a.docx": ("docx", docx, ["\n".join(BODIES)], {}),
    "a.pdf": ("pdf", pdf, ["\n".join(BODIES)], {}),
}
PACKERS = {".gz": gzip.compress, ".bz2": bz2.compress, ".xz": lzma.compress}


@pytest.mark.parametrize("way", ["plain", *PACKERS, "zip", "piped", "txt", "folder", "format", "small chunks"])
@pytest.mark.parametrize("name", SAMPLES)
def test_every_export_gives_its_records(name, way, read, tmp_path, monkeypatch):
    form, write, texts, columns = SAMPLES[name]
    content = write(BODIES)
    path = tmp_path / {"txt": "a.txt", **{ending: name + ending for ending in PACKERS}}.get(way, name)
    path.write_bytes(PACKERS.get(way, bytes)(content))
    if way == "zip":
        with zipfile.ZipFile(path := tmp_path / "a.zip", "w") as archive:
            archive.writestr(name, content)
            archive.writestr("photo.jpg", b"")
    elif way == "piped":
        path = "-"
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    elif way == "small chunks":
        monkeypatch.setattr(streams, "CHUNK_BYTES", 70)

    found = read(tmp_path if way in ("folder", "format") else path, format=form if way == "format" else None)

    assert found.texts == texts and len(set(found.ids)) == len(texts)
    assert {name: set(found.metadata[name]) for name in columns} == {name: {v} for name, v in columns.items()}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", [name for name in SAMPLES if name not in ("a.docx", "a.pdf")])
def test_exports_saved_again_on_windows(name, encoding, read, saved):
    _, write, texts, _ = SAMPLES[name]
    assert read(saved("a.txt", write(BODIES).decode().replace("\n", "\r\n").encode(encoding))).texts == texts


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_export_is_read_or_refused_by_name(name, read, saved, capfd):
    whole, rng = SAMPLES[name][1](BODIES), random.Random(0)
    for _ in range(25):
        data = bytearray(whole[: rng.choice([len(whole), rng.randrange(len(whole))])])
        for _ in range(rng.randrange(4) if data else 0):
            data[rng.randrange(len(data))] = rng.choice([*b'"\n,:{<=-9 \\\0', rng.randrange(256)])
        try:
            found = read(saved(name, bytes(data)))
        except PureTopicsError as error:
            assert name in str(error) and "\n" not in str(error)
        else:
            assert len(found.ids) == len(found.texts)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("name", SAMPLES)
def test_a_record_past_the_limit_is_refused(name, read, saved, monkeypatch):
    monkeypatch.setattr(limits, "DOCUMENT_CHARACTERS", 1000)
    monkeypatch.setattr(streams, "CHUNK_BYTES", 400)
    with pytest.raises(PureTopicsError, match=f"{name}.*limit of 1,000 characters"):
        read(saved(name, SAMPLES[name][1](["a", "word " * 1000][name == "a.eml" :])))


@pytest.mark.parametrize("name", ["a.docx", "a.pdf"])
def test_a_document_that_expands_too_far_is_refused(name, read, saved, monkeypatch):
    monkeypatch.setattr(limits, "EXPANSION_ALLOWANCE", 1000)
    with pytest.raises(PureTopicsError, match="500 times"):
        read(saved(name, SAMPLES[name][1](["a" * 5_000_000])))


def test_entities_and_strings_cannot_multiply(read, saved):
    with pytest.raises(PureTopicsError, match="entities"):
        read(saved("a.docx", word_file("&a;", '<!DOCTYPE d [<!ENTITY a "b">]>')))
    doubling = "".join(f"@string{{s{n + 1} = s{n} # s{n}}}\n" for n in range(40))
    with pytest.raises(PureTopicsError, match="500 times"):
        read(saved("a.bib", doubling))


def test_word_shows_what_a_reader_would_see(read, saved):
    body = (
        "<w:p><w:pPr><w:tabs><w:tab/></w:tabs></w:pPr><w:r><w:t>in</w:t></w:r><w:ins><w:r><w:t>voice</w:t></w:r></w:ins>"
        "<w:moveFrom><w:r><w:t>moved</w:t></w:r></w:moveFrom><w:r><w:tab/><w:instrText>TOC</w:instrText><w:t>late</w:t>"
        "<w:Choice><w:p><w:t>box</w:t></w:p></w:Choice><w:Fallback><w:p><w:t>box</w:t></w:p></w:Fallback></w:r></w:p>"
        "<w:tbl><w:tc><w:p><w:r><w:t>cell</w:t></w:r></w:p></w:tc></w:tbl>"
    )
    path = saved("a.docx", word_file(body, footnotes="<w:p><w:t>note</w:t></w:p>", header1="<w:p><w:t>top</w:t></w:p>"))
    assert read(path).texts == ["invoice late\nbox\ncell\nnote"]
    assert read(path, format="lines").texts == ["invoice late\nbox", "cell", "note"]


def run(text, settings=""):
    return f"<w:r><w:rPr>{settings}</w:rPr><w:t>{text}</w:t></w:r>"


def test_word_does_not_show_hidden_text(read, saved):
    styles = '<w:style w:styleId="Note"><w:rPr><w:vanish/></w:rPr></w:style><w:style w:styleId="Bold"/>'
    first = [
        run("left", '<w:rStyle w:val="Bold"/>'),
        run("hidden", "<w:vanish/>"),
        run("styled", '<w:rStyle w:val="Note"/>'),
        "<w:r><w:ptab/></w:r>",
        run("right", '<w:vanish w:val="0"/>'),
    ]
    second = ['<w:pPr><w:pStyle w:val="Note"/></w:pPr>', run("note"), run("shown", '<w:vanish w:val="false"/>')]
    body = f"<w:p>{''.join(first)}</w:p><w:p>{''.join(second)}</w:p>"
    assert read(saved("a.docx", word_file(body, styles=styles))).texts == ["left right\nshown"]


def test_what_word_shows_from_other_files_is_warned_of(saved):
    body = f"<w:p>{run('Title')}<w:r><w:object><w:OLEObject/></w:object></w:r></w:p><w:altChunk/>"
    with pytest.warns(PureTopicsWarning, match="a.docx: left out 2 embedded parts"):
        assert next(read_files([saved("a.docx", word_file(body))])).texts == ["Title"]


def test_pdf_ligatures_become_letters(read, saved):
    assert read(saved("a.pdf", pdf(["the \x01rst ra\x02e made a pro-\n\x01t"]))).texts == [
        "the first raffle made a profit"
    ]


@pytest.mark.parametrize("algorithm", ["AES-128", "AES-256"])
def test_an_encrypted_pdf_that_needs_no_password_is_read(algorithm, read, saved):
    assert read(saved("a.pdf", pdf(["open to all"], "", algorithm))).texts == ["open to all"]


def test_pdf_mends_broken_words_and_tells_of_scanned_pages(read, saved):
    found = read(saved("a.pdf", pdf(["the in-\nvoice came", None], password="")))
    assert found.texts == ["the invoice came"] and "no text on 1 of 2 pages" in found.notices


@pytest.mark.parametrize(
    ("content", "cause"), [(pdf([None]), "scan.*OCR"), (pdf(["a"], "secret"), "password")], ids=["scan", "locked"]
)
def test_an_unreadable_pdf_is_refused_alone_and_warned_of_among_others(content, cause, read, tmp_path):
    (tmp_path / "a.pdf").write_bytes(content)
    for path in (tmp_path / "a.pdf", tmp_path):
        with pytest.raises(PureTopicsError, match=f"a.pdf.*{cause}"):
            read(path)
    (tmp_path / "b.pdf").write_bytes(pdf(BODIES))
    with pytest.warns(PureTopicsWarning, match=f"a.pdf: not read.*{cause}"):
        assert next(read_files([tmp_path])).ids == ["b.pdf"]


@pytest.mark.parametrize(
    "content",
    [
        '<?xml version="1.0"?>\n<a>\n</a>\n',
        "BEGIN:VCARD\nFN:Ann\nEND:VCARD\n",
        "%0 Journal Article\n%T Rain\n%D 2010\n",
    ],
)
def test_records_that_are_not_read_are_refused_and_the_advice_works(content, read, saved):
    path = saved("a.txt", content)
    with pytest.raises(PureTopicsError, match="input.format.*lines"):
        read(path)
    assert read(path, format="lines").texts == content.splitlines()


@pytest.mark.parametrize(
    "record",
    ["Title: $t\nAuthor: Ann\nAbstract: $b\n\n", "HD $t\nPD 2010\nLP $b\n\n", "<DOC>\n<TEXT>\n$b\n</TEXT>\n</DOC>\n"],
)
def test_lines_that_look_like_fields_are_warned_of(record, saved):
    with pytest.warns(PureTopicsWarning, match="fields of records"):
        list(read_files([saved("a.txt", each(record)(BODIES))]))


@pytest.mark.parametrize(
    "content",
    [
        "2025-03-01 10:00:00 - app: started\n" * 5,
        "[2025-03-01 10:00:00] ERROR: disk full\n" * 5,
        "From here on it rained\nNote: it stopped\n",
        "From: Ann\nSubject: a memo\n",
        "@ann thanks {a lot}, x\n@bob hello\n",
        "Q: why\nA: because\nQ: how\nA: so\nQ: when\nA: now\n",
        "PT was late\nTY - for nothing\n",
    ],
)
def test_ordinary_lines_stay_lines(content, read, saved):
    found = read(saved("a.txt", content))
    assert (found.texts, found.notices) == (content.splitlines(), "")


@pytest.mark.parametrize("name", ["a.ris", "a.bib", "a.ciw", "a.nbib", "a.eml", "a.mbox", "a.pdf", "a.docx"])
def test_prose_under_the_name_of_an_export_is_refused_and_the_advice_works(name, read, saved):
    path = saved(name, "just some words\n")
    with pytest.raises(PureTopicsError, match="input.format"):
        read(path)
    assert read(path, format="document").texts == ["just some words"]


def test_references_as_databases_write_them(read, saved):
    ris = "Provider: A\n\nTY  - JOUR\nT1  - Rain\nAU  - Lee, A\nAU  - Roy, B\n"
    ris += "N2  - It fell\nall day\nN2  - Then sun\nER  -\n"
    found = read(saved("a.txt", ris + "Link: x\n2.\nTY  - BOOK\nTI  - No end\nY1  - 1999/01/02"))
    assert found.texts == ["Rain\nIt fell all day\nThen sun", "No end"]
    assert (found.metadata["authors"], found.metadata["year"]) == (["Lee, A; Roy, B", ""], ["", "1999"])

    found = read(saved("a.txt", "PT J\nAU Lee, A\n   Roy, B\nTI Rain\n   in May\nID WET\nUT WOS:1\nER\n"))
    assert (found.ids, found.texts, found.metadata["authors"]) == (["WOS:1"], ["Rain in May"], ["Lee, A; Roy, B"])
    found = read(saved("a.tsv", 'PT\tAU\tTI\tID\tAB\tPY\nJ\t\t"Rain\tWET\tfell\t2010\n'), text_columns=("TI",))
    assert (found.ids, found.texts, found.metadata["PY"]) == (["1"], ['"Rain'], ["2010"])

    found = read(saved("a.txt", "\nPMID- 7\nTI  - Rain\nAB  - It\n      fell\nFAU - Lee, Ann\nMH  - A\nMH  - B\n"))
    assert (found.ids, found.texts, found.metadata["mesh"]) == (["7"], ["Rain\nIt fell"], ["A; B"])


def test_bibtex_as_people_keep_it(read, saved):
    content = r"""% mine
@String{jw = "Journal of"}
@ARTICLE{a, Title = "{DNA} of M{\"u}ller", journal = JW # { Rain}, abstract = {5% of R&D
  is \emph{lost}, says a@b.org}, date = {2010-03}, year = {}}
% @misc{old,
%  title = {gone}}
@Comment{jabref-meta: x}
@book(a, title = {Same key}, title = {again}, author = {Lee, A and Roy, B},)
"""
    found = read(saved("a.txt", content))
    assert found.texts == ["DNA of Müller\n5% of R&D is lost, says a@b.org", "Same key"]
    assert (found.metadata["journal"], found.metadata["year"]) == (["Journal of Rain", ""], ["2010", ""])
    with pytest.raises(PureTopicsError, match="line 2.*braces"):
        read(saved("a.bib", "@misc{a, title={x}}\n@misc{b, title={open}\n@misc{c, title={y}}"))


@pytest.mark.parametrize(
    ("start", "date"),
    [
        ("3/1/25, 9:05\u202fPM - ", "3/1/25"),
        ("01.03.25, 21:05 - ", "01.03.25"),
        ("01/03/2025 à 21:05 - ", "01/03/2025"),
        ("1/3/25, 9:05 p.\xa0m. - ", "1/3/25"),
        ("01-03-2025 21:05 - ", "01-03-2025"),
        ("1.3.2025 klo 21.05 - ", "1.3.2025"),
        ("2025/3/1 下午9:05 - ", "2025/3/1"),
        ("2025. 3. 1. 오후 9:05 - ", "2025.3.1"),
        ("١\u200f/٣\u200f/٢٠٢٥، ٩:٠٥ م - ", "1/3/2025"),
        ("[01/03/2025, 21:05:09] ", "01/03/2025"),
        ("\u200e[3/1/25, 9:05:09\u202fPM] ", "3/1/25"),
        ("[2025-03-01 21.05.09] ", "2025-03-01"),
        ("[21:05, 01/03/2025] ", "01/03/2025"),
    ],
)
def test_whatsapp_in_each_locale(start, date, read, saved):
    if "[" in start:
        noise = [
            "Club: \u200eNachrichten sind verschlüsselt.",
            "Ann: \u200eBild weggelassen",
            "Ann: \u200e<Anhang: 1.jpg>",
        ]
        noise += ["Ann: plan.pdf • \u200e2 pages \u200edocument omitted"]
    else:
        noise = ["Messages are encrypted.", 'Ann changed the subject to "a: b"', "Ann: <Medien ausgeschlossen>"]
        noise += ["Ann: This message was deleted", "Ann: IMG-20250301-WA0001.jpg (file attached)", "Ann:"]
    lines = [
        *noise,
        "Ann Lee: note: rain\n\nat 10:00 - or so",
        "\u202a+44 7700\u202c: sun \u200e<This message was edited>",
    ]
    found = read(saved("a.txt", "".join(f"{start}{line}\n" for line in lines)))
    assert found.texts == ["note: rain\n\nat 10:00 - or so", "sun"]
    assert (found.metadata["sender"], found.metadata["date"]) == (["Ann Lee", "+44 7700"], [date] * 2)
    assert f"skipped {len(noise)} messages" in found.notices


def test_a_slack_export(read, tmp_path):
    said = {"type": "message", "user": "U1", "ts": "1740823200.01"}
    day = [
        said | {"subtype": "channel_join", "text": "joined"},
        said | {"text": "<@U2> <http://a.example|R&amp;D> :+1:"},
    ]
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("users.json", '[{"id": "U1", "name": "ann"}]')
        archive.writestr("channels.json", '[{"id": "C1", "name": "general"}]')
        for number in range(1, 10):
            archive.writestr(f"general/2025-03-0{number}.json", json.dumps(day[:1] * number + day[1:]))
    found = read(tmp_path / "a.zip")
    assert (found.texts, found.metadata["date"]) == (["@U2 R&D"] * 9, ["2025-03-01 10:00:00+00:00"] * 9)
    assert len(found.notices.splitlines()) < 10


TELEGRAM = [
    {"id": 1, "type": "service", "date": "2025-03-01", "actor_id": "u1", "text": ""},
    {"id": 2, "type": "message", "date": "2025-03-01", "from": "Ann", "text": ["ra", {"type": "bold", "text": "in"}]},
]
AUTHOR = {"timestamp": "2025-03-01", "author": {"id": "9", "name": "Ann"}}
DISCORD = [
    {"id": "1", "type": "GuildMemberJoin", "content": "Joined the server.", **AUTHOR},
    {"id": "2", "type": "Default", "content": "rain <:wet:123>", **AUTHOR},
]


@pytest.mark.parametrize(
    "export",
    [
        {"name": "Club", "type": "private_group", "id": 5, "messages": TELEGRAM},
        {"about": "All of your data is here", "contacts": {"list": [{}]}, "chats": {"list": [{"messages": TELEGRAM}]}},
        {"guild": {"id": "1"}, "channel": {"topic": "all about the weather"}, "messages": DISCORD, "messageCount": 2},
    ],
)
def test_telegram_and_discord(export, read, saved):
    found = read(saved("a.json", json.dumps(export)))
    assert (found.ids, found.texts, found.metadata["sender"]) == (["2"], ["rain"], ["Ann"])
    assert found.metadata["date"] == ["2025-03-01"]
