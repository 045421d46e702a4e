"""How times, and sounds other than speech, are written in subtitles and transcripts."""

import re

#: Such as 1:02, 00:01:02 and 00:01:02,500.
TIME = r"\d{1,3}:\d{1,2}(?::\d{1,2})?(?:[.,]\d{1,3})?"
_SOUNDS = (
    r"laugh\w*|chuckl\w+|giggl\w+|sigh\w*|cough\w*|gasp\w*|groan\w*|clears throat|applause|cheer\w+|music|silence|"
    r"pause|noise|inaudible|unintelligible|indistinct|cross-?talk|lacht|lachen|unverständlich|musik|rires?|risas?"
)
_SOUND = re.compile(rf"(?i)\\?[\[(](?:\w+ ){{0,2}}(?:{_SOUNDS})(?: [\w:.]+){{0,2}}\.?\\?[\])]")
#: In brackets, or as the programs f4 and MAXQDA write it: #00:01:02-5#.
_STAMP = re.compile(r"\\?\[\d{1,2}:\d\d(?::\d\d)?(?:[.,]\d+)?\\?\]|\(\d{1,2}:\d\d:\d\d(?:[.,]\d+)?\)|#[\d:]{8}-\d#")


def to_seconds(time: str) -> float:
    seconds = 0.0
    for part in time.replace(",", ".").split(":"):
        seconds = 60 * seconds + float(part)
    return seconds


def format_time(seconds: float) -> str:
    """Such as 00:01:02.500, which sorts as text."""
    minutes, thousandths = divmod(round(1000 * seconds), 60_000)
    return f"{minutes // 60:02}:{minutes % 60:02}:{thousandths / 1000:06.3f}"


def without_stage_notes(text: str) -> str:
    """Without time stamps, and notes such as "[laughs]". Other brackets hold words, as in "at [the hospital]"."""
    lines = _STAMP.sub("", _SOUND.sub("", text)).split("\n")
    return "\n".join(" ".join(line.split()) for line in lines).strip()
