"""Subtitles in the forms in which programs write them. The speech is model-written."""

import gzip

import pytest
from hypothesis import given
from hypothesis import strategies as st

from puretopics.errors import PureTopicsError

SPEECH = ["The parcel came late and the box was wet.", "Who packed it?", "Nobody knows."]
SRT = """1
00:00:01,000 --> 00:00:03,000
<i>The parcel came late</i>
{\\an8}and the box

2
00:00:03,000 --> 00:00:05,000
was wet. [door slams] Who packed it?

3
00:00:05,500 --> 00:00:06,000
♪ ♪

4
01:00:07,250 --> 01:00:09,000
<font color="#fff">Nobody knows.</font>
"""
VTT = """WEBVTT - a title
Kind: captions

STYLE
::cue { color: red }

NOTE checked twice

first
00:01.000 --> 00:03.000 align:start position:0%
The parcel came late and the box

NOTE
this is not said

second
00:03.000 --> 00:05.000
<c.loud>was wet.</c> Who&nbsp;packed it?

01:00:07.250 --> 01:00:09.000
(laughs) Nobody knows.
"""
SBV = """0:00:01.000,0:00:03.000
The parcel came late and the box

0:00:03.000,0:00:05.000
was wet. Who packed it?

1:00:07.250,1:00:09.000
Nobody knows.
"""
WHISPER = """[00:01.000 --> 00:03.000]  The parcel came late and the box
[00:03.000 --> 00:05.000]  was wet. Who packed it?
[01:00:07.250 --> 01:00:09.000]  Nobody knows.
"""


def cues(*texts, gap=0):
    """WebVTT with a cue of one second for each text."""
    starts = [(1 + gap) * number for number in range(len(texts))]
    times = [[f"{second // 60:02}:{second % 60:02}.000" for second in (start, start + 1)] for start in starts]
    return "WEBVTT\n\n" + "".join(f"{a} --> {b}\n{text}\n\n" for (a, b), text in zip(times, texts, strict=True))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        *[("a.srt", SRT), ("a.vtt", VTT), ("a.sbv", SBV), ("whisper.txt", WHISPER), ("srt.txt", SRT), ("vtt", VTT)],
        ("windows.srt", SRT.replace("\n", "\r\n").encode("utf-16")),
        ("tight.srt", SRT.replace("\n\n", "\n")),
        ("a.srt.gz", gzip.compress(SRT.encode())),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_cues_become_sentences_with_their_starts(name, content, saved, read):
    found = read(saved(name, content))
    assert found.texts == SPEECH
    assert found.metadata == {"speaker": [""] * 3, "start": ["00:00:01.000", "00:00:03.000", "01:00:07.250"]}
    assert f"{name}: read as subtitles." in found.notices and "a document is a sentence" in found.notices


@pytest.mark.parametrize(
    "form",
    ["<v {}>{}</v>", "<v.loud {}>{}", "{}: {}", ">> {}: {}", "[{}]: {}", "{}\n{}"],
    ids=["teams", "voice", "zoom", "live", "brackets", "teams for word"],
)
def test_a_sentence_ends_where_the_speaker_changes(form, saved, read):
    said = [("Ana Ruiz", "I sent it"), ("Ana Ruiz", "on Monday"), ("Bo Li", "and it got lost."), ("Bo Li", "Sorry.")]
    found = read(saved("meeting.vtt", cues(*(form.format(*turn) for turn in said))))
    assert found.texts == ["I sent it on Monday", "and it got lost.", "Sorry."]
    assert found.metadata["speaker"] == ["Ana Ruiz", "Bo Li", "Bo Li"]


def test_dashes_part_speakers_and_a_colon_in_speech_names_none(saved, read):
    found = read(saved("film.vtt", cues("- Is it you\n- It is.", "Remember: never run.", "We left...", "at noon.")))
    assert found.texts == ["Is it you", "It is.", "Remember: never run.", "We left... at noon."]
    assert set(found.metadata["speaker"]) == {""}


def test_rolling_captions_say_each_word_once(saved, read):
    rolling = [" \nthe<00:00:00.500><c> parcel</c>", "the parcel\n ", "the parcel\ncame late", "came late\n "]
    found = read(saved("auto.vtt", cues(*rolling, "came late\nonce more", "once more\n ")))
    assert found.texts == ["the parcel came late once more"]


def test_what_is_really_said_twice_stays(saved, read):
    assert read(saved("twice.vtt", cues("Run.", "Run.", "Why?", "Go."))).texts == ["Run.", "Run.", "Why?", "Go."]


def test_speech_without_punctuation_is_cut_by_length_and_at_pauses(saved, read):
    lines = [" ".join(f"w{cue}x{word}" for word in range(10)) for cue in range(6)]
    assert [len(text.split()) for text in read(saved("long.vtt", cues(*lines))).texts] == [30, 30]
    assert read(saved("slow.vtt", cues(*lines, gap=3))).texts == lines


def test_a_script_without_spaces_gets_none(saved, read):
    assert read(saved("zh.vtt", cues("包裹来得", "太晚了。谁", "打包的？"))).texts == ["包裹来得太晚了。", "谁打包的？"]


@given(st.lists(st.lists(st.sampled_from(["rain", "Wind", "stops.", "why?", "so,", "42"]), min_size=1), max_size=12))
def test_no_word_is_lost_or_moved(saved, read, lines):
    texts = [" ".join([f"w{number}", *words]) for number, words in enumerate(lines)]
    assert " ".join(read(saved("any.vtt", cues(*texts))).texts) == " ".join(texts)


def test_a_folder_names_each_sentences_file_and_warns_of_a_false_one(tmp_path, read):
    for name, content in {"a.srt": SRT, "b.vtt": VTT, "c.srt": "No cue is here."}.items():
        (tmp_path / name).write_text(content, "utf-8")
    found = read(tmp_path)
    assert found.texts == SPEECH * 2
    assert (found.ids[3], found.metadata["file"]) == ("b.vtt:1", ["a.srt"] * 3 + ["b.vtt"] * 3)
    assert "c.srt: not read. It holds no subtitles" in found.notices
    with pytest.raises(PureTopicsError, match=r"c\.srt holds no subtitles"):
        read(tmp_path / "c.srt")


def test_a_damaged_time_loses_no_speech_and_is_told_of(saved, read):
    found = read(saved("damaged.srt", SRT.replace("01:00:07,250 -->", "01:00:0x,250 ->")))
    assert (found.texts, found.metadata["start"][-1]) == (SPEECH, "00:00:06.000")
    assert "cannot read the times of 1 cue, first in line 15" in found.notices


def test_the_lines_can_still_be_had(saved, read):
    assert read(saved("raw.srt", SRT), format="lines").texts == SRT.splitlines()
