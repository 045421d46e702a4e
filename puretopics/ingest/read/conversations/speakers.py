"""Choose whose words are read."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, groupby, islice

from puretopics.advice import Caution, Message, Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.read.conversations.names import is_interviewer, plain_role
from puretopics.ingest.read.conversations.transcript_signs import QUESTION_MARK
from puretopics.ingest.read.few_notices import FewNotices
from puretopics.ingest.read.table import Record
from puretopics.ingest.records import ReadOptions
from puretopics.notices import Notify, counted, listed

ALL = "all"
INTERVIEWER = "interviewer"
#: Everyone but the interviewer.
INTERVIEWEE = "interviewee"
#: The sentences or turns from which the interviewer is told.
_SAMPLE_RECORDS = 1000


def wanted_speakers(options: ReadOptions) -> tuple[str, ...]:
    """Those given now, or else to the model's fit, as `plain_role` has them."""
    return tuple(map(plain_role, options.speakers or options.preferred_speakers))


def is_named(speaker: str, wanted: Sequence[str]) -> bool:
    """A name's first words stand for it: "ana" for "Ana Ruiz", but "speaker 1" not for "Speaker 10"."""
    words = plain_role(speaker).split()
    return any(name and words[: len(name.split())] == name.split() for name in wanted)


def describe_absence(source: str, options: ReadOptions, speakers: Iterable[str]) -> Message:
    wanted = listed(options.speakers or options.preferred_speakers)
    origin = "" if options.speakers else ", whose words the model was fitted on"
    return Message(
        f"{source}: nothing is said by {wanted}{origin}. Its speakers are {listed(speakers, 8)}. Choose with ",
        Setting("speaker"),
        ", or give ",
        Setting("speaker", ALL),
        ".",
    )


def warn_of_no_speakers(source: str, options: ReadOptions, notify: Notify) -> None:
    """For an input in which there is nobody to choose."""
    if options.speakers and ALL not in wanted_speakers(options):
        notify(
            Caution(
                f"{source}: all of it is read. ",
                Setting("speaker"),
                " chooses only in logs of chats, and in subtitles and transcripts that name their speakers.",
            )
        )


def choose_speakers(
    source: str, records: Iterable[Record], options: ReadOptions, notify: FewNotices, *, is_alone: bool
) -> Iterator[Record]:
    """The records whose `speaker` is wanted. It is an error that none is, if this file `is_alone` in the input."""
    records = iter(records)
    sample = list(islice(records, _SAMPLE_RECORDS))
    records = chain(sample, records)
    wanted = wanted_speakers(options)
    interviewers = _find_interviewers(sample)
    if interviewers and not wanted:
        setting = Setting("speaker", INTERVIEWEE)
        notify.once(Message("Everyone's words are read. To leave out an interviewer's, give ", setting, "."))
    if not wanted or ALL in wanted:
        yield from records
        return
    if not any(record["speaker"] for _, record in sample):
        warn_of_no_speakers(source, options, notify)
        yield from records
        return
    if INTERVIEWEE in wanted and not interviewers:
        notify(Caution(f"{source}: cannot tell who the interviewer is, so everyone is read."))
    has_kept = False
    left_out: Counter[str] = Counter()
    for place, record in records:
        speaker = record["speaker"]
        role = INTERVIEWER if speaker in interviewers else INTERVIEWEE
        if role in wanted or is_named(speaker, wanted):
            has_kept = True
            yield place, record
        else:
            left_out[speaker] += 1
    others = [speaker for speaker, _ in left_out.most_common() if speaker]
    if not has_kept and is_alone:
        raise PureTopicsError(describe_absence(source, options, others))
    if not has_kept:
        notify(Caution(describe_absence(source, options, others)))
    elif left_out:
        by_whom = listed(others, 5) if others else "no named speaker"
        notify(f"{source}: left out {counted(left_out.total(), 'document')} by {by_whom}.")


def _find_interviewers(sample: list[Record]) -> Collection[str]:
    """Those who are called so; or else the one speaker who ends many turns with a question, far more than others."""
    n_turns: Counter[str] = Counter()
    n_questions: Counter[str] = Counter()
    for speaker, records in groupby((record for _, record in sample), lambda record: record["speaker"]):
        turn = " ".join(record["text"] for record in records)
        n_turns[speaker] += 1
        n_questions[speaker] += bool(QUESTION_MARK.search(turn[-200:]))
    if called := set(filter(is_interviewer, n_turns)):
        return called
    rates = sorted((n_questions[name] / turns, name) for name, turns in n_turns.items() if name and turns > 2)
    if len(rates) < 2:
        return ()
    (second, _), (highest, name) = rates[-2:]
    return {name} if highest >= max(0.25, 2 * second) else ()
