"""What is found in a corpus, and what is left of its documents."""

import re
import textwrap
from collections import Counter
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from puretopics import simulate
from puretopics.ingest.flat_text import FlatText, batch_of
from puretopics.ingest.repeats import record, sampling
from puretopics.ingest.repeats.cutting import ORIGINAL, cut
from puretopics.ingest.repeats.finding import find_repeats
from puretopics.ingest.repeats.kept_text import KeptText
from puretopics.ingest.repeats.markers import without_handles, without_quotes
from puretopics.ingest.repeats.record import Repeats
from puretopics.ingest.repeats.shingles import Words


def find(*parts, tokenized=False):
    spools = [KeptText(1 << 30) for _ in parts]
    for spool, texts in zip(spools, parts, strict=True):
        spool.add(FlatText.of(batch_of(texts, tokens=False)))
    sketch = sum((spool.sketch for spool in spools), sampling.Sketch())
    sample = sum((spool.draw(sketch) for spool in spools), Counter())
    return find_repeats(sample, sketch, Repeats(enabled=True, tokenized=tokenized))


def words(texts):
    return [re.findall(r"[^\W\d]+", text) for text in texts]


def left(texts):
    return words(cut(texts, find(texts).repeats).texts)


def name(random):
    return "".join(random.choices("abcdefgh", k=6)).title()


ADDITIONS = {
    "footer": lambda text, footer, random: f"{text}\n\n{footer}",
    "header": lambda text, footer, random: f"{footer} {text}",
    "run on": lambda text, footer, random: f"{text[:-1]} {' '.join(footer.split())}",
    "wrapped and shouted": lambda text, footer, random: (
        f"{text} {random.choice([str.upper, str])(textwrap.fill(footer, random.randint(20, 70)))}"
    ),
    "html": lambda text, footer, random: f'<p>{text}</p><p class="a b">{footer} http://example.org/{name(random)}</p>',
    "short line": lambda text, footer, random: text + random.choice(["\nSent from my phone", "\nWarm wishes", ""]),
    "short closing": lambda text, footer, random: text[:-1] + random.choice([" sent from my pocket phone", ""]),
    "template": lambda text, footer, random: (
        f"{text} Thank you for contacting {name(random)} of customer care on {random.randrange(28)}/3/25. Your ticket "
        f"{random.randrange(9999)} was assigned to {name(random)} {name(random)}, who will reply within two days."
    ),
    "handles": lambda text, footer, random: f"RT @desk_{random.randrange(3)}: {text} @{name(random)}@example.org",
}


@pytest.mark.parametrize("kind", ADDITIONS)
def test_what_was_added_is_taken_away(clean, footers, kind):
    random = Random(0)
    assert left([ADDITIONS[kind](text, random.choice(footers), random) for text in clean]) == words(clean)


def test_so_are_many_signatures_that_are_each_rare(clean):
    random = Random(0)
    signatures = [" ".join(name(random) for _ in range(18)) for _ in range(60)]
    assert left([f"{text}\n{signatures[number // 4]}" for number, text in enumerate(clean)]) == words(clean)


def test_and_a_footer_in_a_script_without_spaces():
    random = Random(0)
    texts = ["".join(chr(0x4E00 + random.randrange(900)) for _ in range(40)) for _ in range(200)]
    footer = "".join(map(chr, range(0x6000, 0x6028)))
    assert left([f"{text}。{footer}。" for text in texts]) == words(texts)


QUOTATIONS = [
    "{own}\n\nOn 3 May 2024, Ann Lee wrote:\n> {other}\n> and more",
    "> {other}\n\n{own}",
    "{own}\n\nOn Monday, Ann wrote:\n{other}",
    "{own} On Mon, 3 May 2024 at 10:02, Ann <ann@example.org> wrote: > {other}",
    "{own}\n-----Original Message-----\nFrom: Ann\nSent: today\nSubject: hello\n\n{other}",
    "{own} From: Ann Lee Sent: 3 May To: Bo {other}",
    "{own}\nAm 3. Mai 2024 um 10:02 schrieb Ann:\n> {other}",
]


@pytest.mark.parametrize("form", QUOTATIONS)
def test_quotations_go_unless_replies_keep_to_their_subject(clean, form):
    others = Random(0).sample(clean, len(clean))
    assert left([form.format(own=own, other=other) for own, other in zip(clean, others, strict=True)]) == words(clean)
    echoes = [form.format(own=own, other=" ".join(f"{word}!" for word in own.split()[::-2])) for own in clean]
    assert not find(echoes).repeats.quotes


@pytest.mark.parametrize(
    "text",
    ["Write to ann@example.org @ noon", "@only_a_handle", "> nothing but\n> a quotation", "If a > b, she wrote: stop"],
)
def test_what_only_looks_marked_stays(text):
    assert without_handles(without_quotes(text)) == text


@pytest.mark.parametrize(("length", "changed"), [(10, 0), (14, 1), (40, 3), (600, 50)])
def test_copies_and_near_copies_are_known_and_keep_their_words(clean, length, changed):
    random = Random(0)
    items = [[name(random) for _ in range(length)] for _ in range(2)]
    copies = []
    for item in items * 100:
        places = random.sample(range(length), changed)
        copies.append(" ".join(name(random) if at in places else word for at, word in enumerate(item)))
    found = find(clean + copies)
    result = cut(clean + copies, found.repeats)
    assert result.texts == clean + copies and len(found.stand_ins) == 6
    assert (result.copies[: len(clean)] == ORIGINAL).all() and (result.copies[len(clean) :] != ORIGINAL).all()


def test_a_document_of_nothing_but_a_footer_keeps_it(messy, footers):
    assert cut(footers, find(messy).repeats).texts == list(footers)


def test_short_answers_are_not_lost_to_their_long_footer(clean, footers):
    answers = [" ".join(text.split()[:2]) for text in clean]
    texts = [f"{answer}\n{footers[0]}" for answer in answers[:200]] + answers[200:]
    result = cut(texts, find(texts).repeats)
    assert words(result.texts) == words(answers) and (result.copies == ORIGINAL).all()


def test_what_many_people_say_is_a_subject(clean):
    answers = ["Too expensive."] * 40 + [f"Too expensive. {text}" for text in clean[:30]] + clean[30:]
    titled = [f"{['Wrong invoice again', 'Parcel is late', 'Cannot log in'][n % 3]}\n{t}" for n, t in enumerate(clean)]
    assert not find(answers).repeats and not find(titled).repeats


def test_a_corpus_that_is_all_there_several_times_has_no_repeats(clean):
    assert not find([f"{text} {text[::-1]}" for text in clean] * 6).repeats


def test_a_corpus_of_little_but_copies_keeps_them(clean, footers):
    texts = list(footers) * 50 + clean[:5]
    result = cut(texts, find(texts).repeats)
    assert result.texts == texts and not result.discounted.notes({})


@pytest.mark.parametrize(("n_words", "length"), [(6, 3), (6, 30), (20, 8), (300, 30), (300, 300)])
def test_nothing_is_found_in_planted_corpora(n_words, length):
    texts = [" ".join(tokens) for tokens in simulate(2, n_words, 1000, length).tokens()]
    assert not find(texts, tokenized=True).repeats and not find(texts).repeats


@pytest.mark.parametrize(("documents", "fillers"), [(240, 2), (240, 4), (3000, 4), (3000, 6)])
def test_chance_runs_of_a_small_vocabulary_stay_and_a_footer_among_them_goes(clean, documents, fillers):
    random, common = Random(0), ["urgent", "customer", "today", "help", "again", "soon"][:fillers]
    rows = [clean[number % 240].split()[:7] + random.choices(common, k=2) for number in range(documents)]
    texts = [" and ".join(random.sample(row[:7], 7) + row[7:]) + "." for row in rows]
    assert not find(texts).repeats
    assert left([f"{text}\nSent from my phone" for text in texts]) == words(texts)


def test_a_sample_finds_the_same_however_the_corpus_is_ordered_and_divided(messy, monkeypatch):
    monkeypatch.setattr(sampling, "_LIMITS", ((150, 1 << 20),))
    shuffled = Random(0).sample(messy, len(messy))
    first, second = find(messy), find(shuffled[:100], shuffled[100:])
    assert first.repeats.to_json() == second.repeats.to_json()
    assert (first.openings, first.stand_ins) == (second.openings, second.stand_ins)
    discounted = cut(messy, first.repeats).discounted
    assert (discounted.shortened, discounted.copies.total()) == (240, 200)


def test_the_hashes_are_bounded_and_the_commonest_stay(clean, footers, monkeypatch):
    monkeypatch.setattr(record, "MOST_HASHES", 25)
    texts = [f"{text} {footers[number % 4 == 0]}" for number, text in enumerate(clean)]
    repeats = find(texts).repeats
    assert len(repeats.hashes) == 25 and words(cut(texts[1:2], repeats).texts) == words(clean[1:2])


def test_hashes_are_those_that_saved_models_hold():
    assert Words(["Kind regards, Zoë: E-404 (2025)"], tokenized=False).shingles().keys.tolist() == [943232255163876307]


PIECES = st.lists(
    st.sampled_from(["\n", " ", ". ", "> ", "@a", "語", "é", "\ud800", "1", "\0", "<b>"]) | st.text(max_size=5)
)


@given(st.lists(st.tuples(PIECES, st.integers(0, 200), st.integers(0, 200)), max_size=6))
def test_what_happens_to_a_document_does_not_depend_on_the_others(messy, footers, drawn):
    repeats = find(messy).repeats
    texts = ["".join(pieces) + footers[0][start:end] for pieces, start, end in drawn]
    together, alone = cut(texts, repeats), [cut([text], repeats) for text in texts]
    assert together.texts == [result.texts[0] for result in alone]
    np.testing.assert_array_equal(together.copies, [result.copies[0] for result in alone])


@given(st.lists(st.tuples(PIECES.map("".join), st.integers(1, 40)), max_size=14))
def test_no_corpus_loses_a_document(drawn):
    texts = [text for text, times in drawn for _ in range(times)]
    found = find(texts)
    result = cut(texts, found.repeats)
    assert len(result.texts) == len(texts) and bool(found.stand_ins) == bool(result.discounted.copies)
