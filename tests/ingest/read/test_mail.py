from email.message import EmailMessage
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

from puretopics.ingest.read import streams
from puretopics.ingest.read.mail_text import own_words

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


FORM = "From: Bob <b@example.org>\nSubject: Heater\nDate: 3 March\n\nIt is cold"
JOURNEY = "Change this:\nFrom: Leeds\nTo: York\nDate: 4 May\nand refund me"
OUTLOOK = "From: Bob\nSent: Monday\nTo: Ann\nSubject: {}\n\n{}"


@pytest.mark.parametrize(
    "body",
    [
        FORM,
        f"A visitor left this:\n{FORM}",
        JOURNEY,
        "At 10:30 I ran:\n> make all\nand it failed",
        "Orders\n> 5 kg are late",
        f"Forwarded messages look like this:\n{FORM}",
        "On 3 May at 10:30 your agent wrote:\nwe will pay\nbut nobody did",
    ],
)
def test_a_new_message_keeps_what_only_looks_quoted(body, read, saved):
    found = read(saved("a.eml", f"Subject: Question re: rain\n\n{body}"))
    assert found.texts == [f"Question re: rain\n{body}"] and "were cut" not in found.notices


def test_a_reply_keeps_a_journey_and_loses_what_it_quotes(text_of):
    assert text_of(f"{JOURNEY}\n\n{OUTLOOK.format('Rain', 'old')}") == f"Rain\n{JOURNEY}"


def test_a_sentence_above_an_attribution_is_not_its_start(text_of):
    assert text_of("On 3 May I paid.\nAnn wrote:\n> old") == "Rain\nOn 3 May I paid."


def test_an_unmarked_quotation_with_nothing_above_it_may_hold_the_answers(text_of):
    assert text_of("-----Original Message-----\n" + OUTLOOK.format("Rain", "When? Today")) == "Rain\nWhen? Today"


@pytest.mark.parametrize(
    ("header", "quotation"),
    [
        ("In-Reply-To: <1@example.org>\n", FORM),
        ("References: <1@example.org>\n", "> old"),
        ("", OUTLOOK.format("Sun", "old")),
        ("", FORM.replace("Heater", "RE: Heater")),
        ("", "Ann wrote:\n> old"),
        ("", "> On 3 March, Ann wrote:\n> old"),
        ("", "On 3 Mar 2025, at 10:00, Ann wrote:\nold"),
    ],
)
def test_a_reply_is_known_without_its_subject(header, quotation, read, saved):
    assert read(saved("a.eml", f"{header}Subject: Rain\n\nYes\n\n{quotation}")).texts == ["Rain\nYes"]


def test_a_notice_counts_the_messages_that_were_cut(read, saved):
    bodies = ["Yes\n> old\nNo\n> older", "Yes", f"Yes\n{FORM}"]
    found = read(saved("a.mbox", "".join(f"{START}Subject: Re: s\n\n{body}\n\n" for body in bodies)))
    assert "a.mbox: quoted replies were cut from 2 messages." in found.notices


@pytest.mark.parametrize(
    "subject", ["[EXTERNAL] [case 7] FW: Rain", "EXT: Fwd: Re: Rain", "**SPAM** WG: Rain", "[Fwd: Rain]", "I: Rain"]
)
@pytest.mark.parametrize(
    "forwarded",
    [
        OUTLOOK.format("Rain", "It fell"),
        OUTLOOK.format("Rain", "> It fell"),
        OUTLOOK.format("FW: Rain", OUTLOOK.format("Rain", "It fell")),
        OUTLOOK.format("RE: Rain", "It fell\n" + OUTLOOK.format("Rain", "old")),
        "On 3 Mar 2025, at 10:00, Bob wrote:\nIt fell",
    ],
)
def test_a_forward_is_known_behind_tags(subject, forwarded, text_of):
    assert text_of(f"See\n{forwarded}", subject=subject).splitlines()[1:] == ["See", "It fell"]


@pytest.mark.parametrize("form", [FORM, f"New:\n{FORM}", JOURNEY])
def test_a_forwarded_form_stays(form, text_of):
    assert text_of(OUTLOOK.format("Form", form), subject="FW: Form") == f"Form\n{form}"


@pytest.mark.parametrize(
    ("attributes", "is_kept"),
    [
        ("", True),
        ('style="margin:0 0 0 40px;border:none"', True),
        ('type="cite"', False),
        ('class="gmail_quote"', False),
        ('style="border-left:1px solid"', False),
    ],
)
def test_a_blockquote_may_only_indent(attributes, is_kept, text_of):
    html = f"<p>Changes:</p><blockquote {attributes}>more rent</blockquote><p>Thanks</p>"
    assert text_of(html, "html") == ("Rain\nChanges:\nmore rent\nThanks" if is_kept else "Rain\nChanges:\nThanks")


def test_a_part_with_a_name_is_read_where_it_is_shown(read, saved):
    parts = [("", "first"), ("inline", "second"), ("attachment", "attached"), ("", "attached too")]
    message = "Subject: s\nContent-Type: multipart/mixed; boundary=b\n\n"
    for disposition, text in parts:
        header = f"Content-Disposition: {disposition}\n" if disposition else ""
        message += f"--b\nContent-Type: text/plain; name=a.txt\n{header}\n{text}\n"
    assert read(saved("a.eml", message + "--b--\n")).texts == ["s\nfirst\nsecond"]


@pytest.mark.parametrize(
    ("parameters", "body"),
    [("name*=a; name*0=b", "rain"), ("charset*=a\0''b", "rain"), ("charset=utf-8", f"rain &#{'9' * 5000}")],
    ids=["parts", "encoding", "number"],
)
def test_a_damaged_parameter_or_entity_does_not_stop_the_reading(parameters, body, read, saved):
    assert read(saved("a.eml", f"Content-Type: text/html; {parameters}\n\n{body}")).texts == ["rain"]


def test_saved_models_cut_by_the_rule_that_they_were_fitted_with():
    assert own_words(JOURNEY) == "Change this:"
    assert own_words("Orders\n> 5 kg are late") == "Orders"
