"""Valid files with their pieces shuffled are read or refused: no other error comes out."""

import json
import random
import re

import pytest

from puretopics.errors import PureTopicsError
from puretopics.ingest.read import read_files
from puretopics.ingest.read.known_topics import read_known_topics
from puretopics.ingest.read.mail_text import Purpose, cut_replies

REPLY = (
    "Yes\nOn 3 Mar 2025 at 10:00, Ann <\na@example.org> wrote:\n> old\n-----Original Message-----\n"
    "From: Bob <b@example.org>\nSent: Monday\nTo: Ann\nSubject: FW: Rain\n\nIt fell\nBegin forwarded message:\n> x\n"
)
MAIL = (
    "From a@example.org Mon Mar  3 10:00:00 2025\nFrom: =?utf-8?q?B=C3=A4r?= <a@example.org>\nSubject: Fwd: Rain\n"
    'Date: 3 Mar 2025 10:00 +0100\nContent-Type: multipart/mixed; boundary="b"\n\n'
    f"--b\nContent-Type: text/plain; charset*=utf-8''utf-8; name*0=a; name*1*=b; delsp=yes\n\n{REPLY}"
    "--b\nContent-Type: text/html\nContent-Transfer-Encoding: quoted-printable\n\n"
    '<p>caf&#233;=20<!-- x --></p><blockquote type="cite"><pre>a\nb</pre></blockquote><![if x]>\n--b--\n'
)
SAMPLES = {
    "a.mbox": MAIL * 2,
    "a.ris": "1.\nTY  - JOUR\nTI  - Rain\nAB  - It\nUK - fell\nKW  - a\nb\nPY  - 2010//\nER  -\nNL  - x\n" * 2,
    "a.ciw": "FN W\nVR 1.0\nPT J\nAU Lee\n   Roy\nTI\tRain\nAB It\nER stress\nER\nEF\n",
    "tabs.ciw": "PT\tAU\tTI\tID\tAB\nJ\tLee\tRain\tWET\tfell\n",
    "a.nbib": "PMID- 7\nTI  - Rain\nAB  - It\n      fell\nFAU - Lee\n\nPMID- 8\n",
    "a.xml": "<PubmedArticleSet><PubmedArticle><PMID>1</PMID><Author><LastName>Lee</LastName></Author>"
    "<AbstractText>It &amp; fell</AbstractText></PubmedArticle></PubmedArticleSet>",
    "a.bib": '@string{j = "W"}\n% x\n@book(a, title = {\\"u $\\frac{a}{b}$ \\href{x}{y}\n@home (x)},\n'
    'journal = j # "s", author = {A and {B}})\n@comment{x}\n@misc{b, year = 2010}\n',
    "chat.txt": "13/03/2025, 10:01 - Ann: a\nb\n[3/1/25, 9:05:09 PM] Bob: c.pdf • \u200ex\n" * 2,
    "slack.json": json.dumps([{"type": "message", "ts": "1.5", "text": "<@U2> <a|b> :x:", "subtype": ""}] * 2),
    "telegram.json": json.dumps([{"id": 1, "type": "message", "date": "1", "from_id": 2, "text": ["a", {"text": 1}]}]),
    "discord.json": json.dumps([{"type": "Reply", "timestamp": "1", "author": {"id": 1}, "content": "a <:b:1>"}]),
    "table.known": 'sep=,\nTitle\nid,keywords,topic,\n1,"a, b",Rain,c\n,,,\n2,d,,\n',
    "lines.known": 'Topic: keywords\n# x\nRain: a, b\n- c\n"Sun";d\nFog\te\n',
}
ODD_PIECES = [*"\0\r\n\t \"'\\{}[]<>@$%&*=:;,-²٣\u2028\ufeff", "9" * 5000, "1e999", "null", "[]", "{}"]


def mutate(text, rng):
    pieces = re.findall(r"\w+|\W", text)
    for _ in range(rng.randint(1, 5)):
        at = rng.randrange(len(pieces) + 1)
        source = rng.randrange(len(pieces) + 1)
        new = rng.choice([[], [rng.choice(ODD_PIECES)], pieces[source : source + rng.choice([1, 3, 20])]])
        pieces[at : at + rng.choice([0, 1, 1, 5])] = new
    return "".join(pieces)


def read_any(path):
    if path.suffix == ".known":
        return list(read_known_topics(str(path), len))
    return [text for batch in read_files([path], notify=len) for text in batch.texts or batch.tokens]


@pytest.mark.parametrize("name", SAMPLES)
def test_a_mutated_file_is_read_or_refused_by_name(name, saved):
    assert read_any(saved(name, SAMPLES[name]))
    rng = random.Random(0)
    for _ in range(100):
        try:
            read_any(saved(name, mutate(SAMPLES[name], rng)))
        except PureTopicsError as error:
            assert name in str(error)


@pytest.mark.parametrize("kind", Purpose)
def test_what_stands_above_any_quotation_stays(kind):
    rng = random.Random(0)
    for _ in range(300):
        text, _ = cut_replies(f"My own words.\n\n{mutate(REPLY, rng)}", kind)
        assert text.startswith("My own words.")
