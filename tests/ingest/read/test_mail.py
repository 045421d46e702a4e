from email.message import EmailMessage
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

from puretopics.ingest.read import streams

START = "From a@example.org Mon Mar  3 10:00:00 2025\n"


@pytest.fixture
def text_of(read, saved):
    def text_of(body, subtype="plain", subject="Re: AW: Rain"):
        message = EmailMessage()
        message["Subject"] = subject
        message.set_content(body, subtype)
        message.add_attachment("attached words", filename="a.txt")
        return read(saved("a.eml", bytes(message))).texts[0]

    return text_of


@pytest.mark.parametrize(
    "body",
    [
        "Yes\n\nOn Mon, 3 Mar 2025, Ann <a@example.org> wrote:\n> old\n>> older\n",
        "Yes\n\nOn Mon, 3 Mar 2025 at 10:00, Ann Lee <\na@example.org> wrote:\n\n> old\n",
        "Am 03.03.2025 um 10:00 schrieb Ann:\n> old\n\nYes\n",
        "Yes\n\nOn 3 Mar 2025, at 10:00, Ann wrote:\n\nold\n",
        "Yes\n\n-----Original Message-----\nFrom: Ann\nold\n",
        "Yes\n\n________________\nVon: Ann\nGesendet: Montag\nAn: Bob\nBetreff: Rain\n\nold\n",
    ],
)
def test_quoted_replies_are_left_out(body, text_of):
    assert text_of(body) == "Rain\nYes"


@pytest.mark.parametrize(
    "body", ["My doctor wrote:\nrest", "From: Paris\nTo: Rome\nis the route", "On 3 May I wrote:\nrest", "a > b"]
)
def test_the_senders_own_words_stay(body, text_of):
    assert text_of(body) == f"Rain\n{body}"


def test_what_is_forwarded_stays(text_of):
    body = "See\n---------- Forwarded message ---------\nFrom: Ann\nDate: Monday\nSubject: Rain\n\nIt fell\n> old"
    assert text_of(body, subject="Fwd: Rain") == "Rain\nSee\nIt fell"
    body = "See\n\nBegin forwarded message:\n\n> From: Ann\n> Date: Monday\n> To: Bob\n>\n> It fell\n>> old"
    assert text_of(body, subject="Fwd: Rain") == "Rain\nSee\n\nIt fell"


@pytest.mark.parametrize(
    "quote",
    [
        "<div>On 3 Mar 2025, Ann wrote:<br></div><blockquote><p>old</p>older</blockquote>",
        "<hr><div><b>From:</b> Ann<br><b>Sent:</b> Monday<br><b>To:</b> Bob</div><p>old</p>",
        "<pre>On 3 Mar 2025, Ann wrote:\n&gt; old\n&gt; older</pre>",
        "<![if x]><![odd[ ]]><!-- hidden -->",
    ],
)
def test_html_is_read_as_text(quote, text_of):
    html = f"<head><style>p {{color: red}}</style></head><p>caf&eacute; o<b>pen</b></p><p>today</p>{quote}"
    assert text_of(html, "html") == "Rain\ncafé open\ntoday"


@pytest.mark.parametrize("plain", ["It fell", "", "Open this in a browser."])
def test_of_two_forms_one_is_read(plain, read, saved):
    message = EmailMessage()
    message.set_content(plain)
    message.add_alternative("<p>It fell all day and all night</p>", "html")
    assert read(saved("a.eml", bytes(message))).texts == [plain if "fell" in plain else "It fell all day and all night"]


def test_each_message_has_its_own_encoding(read, saved):
    messages = [
        b"Subject: =?iso-8859-1?Q?B=E4?=\n =?utf-8?B?Y2tlcg==?=\n"
        + "Content-Type: text/plain; charset=koi8-r\n\nдождь".encode("koi8-r"),
        "Subject: Bäcker\nContent-Type: text/plain; charset=us-ascii\n\nfrüh".encode(),
        "Subject: Bäcker\nContent-Type: text/plain; charset=unknown-8bit\nDate: never\n\nfrüh".encode("cp1252"),
    ]
    found = read(saved("a.txt", b"".join(START.encode() + message + b"\n\n" for message in messages)))
    assert found.texts == ["Bäcker\nдождь", "Bäcker\nfrüh", "Bäcker\nfrüh"]


def test_a_maildir_and_chosen_columns(read, tmp_path):
    (tmp_path / "cur").mkdir()
    (tmp_path / "cur" / "1740000000.M1P2.host").write_text("From: Lee, Ann <a@example.org>\nSubject: Rain\n\nIt fell")
    found = read(tmp_path, text_columns=("body",))
    assert (found.texts, found.metadata["sender"]) == (["It fell"], ["a@example.org"])


lines = st.sampled_from(["From here on", "From me\nNote: x", "rain", "From 9:00 to 17:00\nOpen: yes"])


@given(bodies=st.lists(st.lists(lines, min_size=1).map("\n\n".join), min_size=1, max_size=4), chunk=st.integers(5, 99))
def test_an_mbox_is_split_at_its_messages_alone(bodies, chunk, read, saved):
    content = "".join(f"{START}Subject: s\n\n{body}\n\n" for body in bodies)
    with mock.patch.object(streams, "CHUNK_BYTES", chunk):
        assert read(saved("a.mbox", content)).texts == [f"s\n{body}" for body in bodies]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_any_line_end_and_a_padded_transfer_encoding(end, read, saved):
    message = f"{START}Subject: s\nContent-Transfer-Encoding: Base64 \n\ncmFpbg==\n\n".replace("\n", end)
    assert read(saved("a.txt", message * 2)).texts == ["s\nrain"] * 2
