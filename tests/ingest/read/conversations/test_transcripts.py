"""Transcripts, and texts that only resemble them. All are model-written."""

import random
import zipfile

import pytest

from puretopics.errors import PureTopicsError

TEXTS = [
    "How was the delivery?",
    "I waited a week for my parcel.",
    "And what about the price?",
    "I think it is far too high.",
    "Would you order again?",
    "My sister would, but I would not.",
]
SPEAKERS = ["Ana Ruiz", "Bo Li"] * 3
TIMED_FORMS = [
    "[00:00:0{n}] {name}: {text}",
    "{name} (00:00:0{n}):\n{text}\n",
    "{name}  0:0{n}\n{text}\n",
    "[{name}] 00:00:0{n}\n{text}\n",
    "00:00:0{n}\t{name}:\t{text}",
    "{name} [00:00:0{n}] {text}",
    "**{name}:** [00:00:0{n}] {text}\n",
    "00:00:0{n}\n{name}: {text}",
]


def transcript(form="{name}: {text}", speakers=SPEAKERS):
    turns = enumerate(zip(speakers, TEXTS, strict=True))
    return "".join(form.format(n=n, name=name, text=text) + "\n" for n, (name, text) in turns)


@pytest.mark.parametrize("form", ["{name}: {text}", "**{name}**: {text}\n", "{name}：{text}", "{name}:\n{text}\n"])
@pytest.mark.parametrize("name", ["talk.txt", "talk.md"])
def test_a_turn_is_a_document_and_its_speaker_a_column(form, name, saved, read):
    found = read(saved(name, transcript(form)))
    assert (found.texts, found.metadata) == (TEXTS, {"speaker": SPEAKERS})
    assert f"{name}: read as transcript." in found.notices


@pytest.mark.parametrize("form", TIMED_FORMS)
def test_times_are_a_column(form, saved, read):
    found = read(saved("timed.txt", transcript(form)))
    assert found.texts == TEXTS
    assert found.metadata == {"speaker": SPEAKERS, "start": [f"00:00:0{n}.000" for n in range(6)]}


@pytest.mark.parametrize(
    ("form", "pair"),
    [
        ("{name}\n{text}\n", ["Interviewer", "Bo"]),
        ("{name}. {text}", ["Q", "A"]),
        *[
            (form, ["Moderator", "Bo"])
            for form in ("{name} - {text}", "[{name}] {text}", "{name}\t{text}", "{name}:{text}")
        ],
        ("{name}: {text}", ["agent", "customer"]),
        ("**{name}:** {text}\n", ["Ana Ruiz", "bo li"]),
        ("[{name}] 10:00:0{n}\n{text}", ["ana r", "bo"]),
    ],
)
def test_speakers_may_be_roles_or_handles(form, pair, saved, read):
    found = read(saved("roles.txt", transcript(form, pair * 3)))
    assert (found.texts, found.metadata["speaker"]) == (TEXTS, pair * 3)


@pytest.mark.parametrize("pair", [["Host", "Ana Ruiz"], ["I", "P1"], ["MR. LI", "DR. RUIZ"], ["Agent", "Customer"]])
def test_speakers_titles_are_enough_in_any_language(pair, saved, read):
    found = read(saved("titles.txt", "".join(f"{name}: Paketti tuli viikon myöhässä.\n" for name in pair * 3)))
    assert found.metadata["speaker"] == pair * 3


def test_a_word_file_from_teams(tmp_path, read):
    lines = ["Weekly call", "Bo Li started transcription", *transcript("{name}   0:0{n}\n{text}").splitlines()]
    body = "".join(f"<p><r><t>{line}</t></r></p>" for line in [*lines, "Bo Li stopped transcription"])
    with zipfile.ZipFile(tmp_path / "a.docx", "w") as archive:
        archive.writestr("word/document.xml", f"<document><body>{body}</body></document>")
    found = read(tmp_path / "a.docx")
    assert (found.texts, found.metadata["speaker"]) == (TEXTS, SPEAKERS)
    assert "left out 3 lines" in found.notices


@pytest.mark.parametrize(
    "opening",
    [
        "# Interview 3\nDate: 3 May\n",
        "Interviewer: Ana Ruiz\nTools Used: a recorder, pen and paper\n",
        "---\ntitle: " + "word " * 105 + "\n---\n",
    ],
    ids=["title", "fields", "markdown"],
)
def test_details_above_the_speech_are_left_out_with_a_notice(opening, saved, read):
    found = read(saved("front.md", opening + transcript() * 2))
    assert (found.texts, found.metadata["speaker"]) == (TEXTS * 2, SPEAKERS * 2)
    assert "that nobody says" in found.notices


def test_a_turn_goes_on_over_paragraphs_without_its_notes(saved, read):
    more = "So I [00:12:00] left [laughs] for [the depot].\nNote: it was shut.\n"
    found = read(saved("more.txt", transcript() + more))
    assert found.texts == [*TEXTS[:-1], f"{TEXTS[-1]}\nSo I left for [the depot].\nNote: it was shut."]


def test_someone_may_speak_only_once(saved, read):
    assert read(saved("once.txt", transcript() * 2 + "Cy: I agree.\n")).metadata["speaker"] == [*SPEAKERS * 2, "Cy"]


def test_a_speaker_may_be_named_again_above_each_paragraph(saved, read):
    speakers = [*SPEAKERS, "Bo Li", "Bo Li"] * 15
    found = read(saved("again.txt", "".join(f"{name}:\n{TEXTS[1]}\n\n" for name in speakers)))
    assert found.metadata["speaker"] == speakers


@pytest.mark.parametrize("seed", range(5))
def test_labelled_lines_in_any_order_are_no_transcript(seed, saved, read):
    labels = random.Random(seed).choices(["Billing", "Late Parcel", "spam"], k=200)
    lines = [f"{label}: {TEXTS[1]}" for label in labels]
    assert read(saved("labels.txt", "\n".join(lines))).texts == lines


def test_captions_that_cut_a_sentence_are_joined(saved, read):
    more = "[Ana Ruiz] 00:00:07\nThen we will\n[Ana Ruiz] 00:00:08\nstop here.\n"
    found = read(saved("captions.txt", transcript("[{name}] 00:00:0{n}\n{text}") + more))
    assert (found.texts, found.metadata["start"][-1]) == ([*TEXTS, "Then we will stop here."], "00:00:07.000")


ORDINARY = {
    "notes": transcript(speakers=["Note", "Subject"] * 3),
    "labelled": transcript(speakers=["Billing", "Billing", "Login", "Login", "Login", "Billing"]),
    "reviews": transcript(speakers=["Pros", "Cons"] * 3),
    "common questions": "Q: How do I reset my password?\nA: Open the settings page.\n" * 4,
    "sayings": transcript('{name}: "{text}"'),
    "mail": "From: a@example.org\nSubject: What they said\n\n" + transcript(),
    "log": "10:00:01 kernel: the disk is nearly full\n10:00:02 cron: the job has started\n" * 4,
    "settings": "host: the north depot\nport: the usual one here\n" * 4,
    "tests": "Expected Result: The page opens at once.\nActual Result: The page stays blank.\n" * 4,
    "dashes": transcript("{name} - {text}", ["Monday", "Friday"] * 3),
    "records": "Model: a small red van\nOwner: the north depot\n" * 4,
    "article": "The depot is large and old. " * 60 + "\n" + transcript(),
}


@pytest.mark.parametrize("kind", ORDINARY)
def test_ordinary_text_is_no_transcript(kind, saved, read):
    found = read(saved("ordinary.md", ORDINARY[kind]))
    assert ([text.strip() for text in found.texts], found.metadata) == ([ORDINARY[kind].strip()], {})


def test_the_format_overrules_either_way(saved, read):
    assert read(saved("whole.txt", transcript()), format="lines").texts == transcript().splitlines()
    assert len(read(saved("whole.txt", transcript()), format="document").texts) == 1
    assert read(saved("labelled.txt", ORDINARY["labelled"]), format="transcript").texts == TEXTS
    with pytest.raises(PureTopicsError, match="names no speakers"):
        read(saved("plain.txt", "\n".join(TEXTS)), format="transcript")


@pytest.mark.parametrize(
    ("wanted", "texts"),
    [
        (["bo li"], TEXTS[1::2]),
        (["Ana"], TEXTS[::2]),
        (["interviewee"], TEXTS[1::2]),
        (["interviewer"], TEXTS[::2]),
        (["Ana", "Bo"], TEXTS),
        (["all"], TEXTS),
    ],
)
@pytest.mark.parametrize("form", ["{name}: {text}", "00:0{n}.000 --> 00:0{n}.900\n<v {name}>{text}\n"])
def test_speakers_are_chosen_by_name_or_by_who_asks(form, wanted, texts, saved, read):
    found = read(saved("chosen.txt", transcript(form)), speakers=tuple(wanted))
    assert found.texts == texts
    assert ("left out 3 documents by" in found.notices) == (texts != TEXTS)


def test_an_absent_speaker_stops_one_file_and_is_told_of_in_a_folder(tmp_path, read):
    (tmp_path / "a.txt").write_text(transcript())
    (tmp_path / "b.txt").write_text(transcript(speakers=["Speaker 10", "Speaker 1"] * 3))
    (tmp_path / "c.txt").write_text("A note on the study.")
    with pytest.raises(PureTopicsError, match="nothing is said by 'Cy'. Its speakers are 'Ana Ruiz', 'Bo Li'"):
        read(tmp_path / "a.txt", speakers=("Cy",))
    found = read(tmp_path, speakers=("Speaker 1",))
    assert found.texts == [*TEXTS[1::2], "A note on the study."]
    assert "a.txt: nothing is said by" in found.notices and "c.txt: all of it is read" in found.notices
