"""Scores that are written as words: yes and no, and scales whose order is beyond doubt. The lists are model-written."""

import re
from collections.abc import Collection, Mapping

from puretopics.ingest.read.cell_values import is_missing
from puretopics.ingest.text.nonanswers import is_non_answer

_YES = "yes y true t 1 ja j wahr oui vrai sí si sì sim verdadero vero verdadeiro waar tak evet kyllä да 是 はい 예"
_NO = "no n false f 0 nein falsch non faux não nao falso nee onwaar nej nei nie hayır ei нет 否 いいえ 아니요"
#: What help desks write where nobody gave a rating.
_UNRATED = ("offered", "unoffered", "not offered", "unrated", "not rated", "no rating", "no score", "refused", "nat")

#: Scales in rising order. The words of one step stand between two bars.
_ORDERS = (
    "terrible, awful|very poor, very bad|poor, bad|below average|fair, ok, okay, average, neutral|above average|good|"
    "very good, great|excellent|outstanding",
    "never|very rarely|rarely, seldom|occasionally|sometimes|often, frequently|very often, usually|always",
    "lowest|very low|low|medium, normal, moderate|high|very high|highest, urgent, critical",
    "much worse|worse, somewhat worse|the same, about the same, same|better, somewhat better|much better",
    "thumbs down, 👎|thumbs up, 👍",
)
#: The mean of these is the Net Promoter Score.
_PROMOTERS = {"detractor": -100.0, "passive": 0.0, "promoter": 100.0}
#: Each good word, with its opposites.
_POLES = {
    "satisfied": ("dissatisfied", "unsatisfied"),
    "agree": ("disagree",),
    "likely": ("unlikely",),
    "happy": ("unhappy",),
    "easy": ("difficult", "hard"),
    "helpful": ("unhelpful",),
    "important": ("unimportant",),
    "positive": ("negative",),
    "good": ("bad", "poor"),
    "useful": ("useless",),
    "confident": (),
    "approve": ("disapprove",),
    "support": ("oppose",),
}
#: What may stand before either pole, by rising strength; and what denies the good one.
_DEGREES = (
    ("slightly", "a little"),
    ("somewhat", "fairly", "moderately", "rather", "quite", "mostly", "tend to"),
    ("",),
    ("very", "strongly", "highly"),
    ("extremely", "completely", "totally"),
)
_DENIALS = {"not very": 2, "not so": 2, "not too": 2, "not": 3, "not at all": 4}
_MIDDLE = re.compile(r"neutral|neither|mixed|ok|okay|undecided|neither \w+ n?or \w+")


def normalise(cell: str) -> str:
    return " ".join(cell.casefold().replace("_", " ").split()).rstrip(".!")


def read_yes_or_no(word: str) -> float | None:
    return 1.0 if word in _YES.split() else 0.0 if word in _NO.split() else None


def means_no_score(word: str) -> bool:
    """Such as "N/A" and "Don't know", but not "No"."""
    return is_missing(word) or word in _UNRATED or (is_non_answer(word) and read_yes_or_no(word) is None)


def rank_words(counts: Mapping[str, int]) -> dict[str, float]:
    """The score of each word on the scale that holds the most cells. It is empty if none holds two of the words."""
    readings = [
        {word: _PROMOTERS[word.removesuffix("s")] for word in counts if word.removesuffix("s") in _PROMOTERS},
        *(_rank_between_poles(counts, good) for good in _POLES),
        *(_rank_in_order(counts, order) for order in _ORDERS),
    ]
    usable = [scores for scores in readings if len(set(scores.values())) > 1]
    return max(usable, key=lambda scores: sum(counts[word] for word in scores), default={})


def _rank_in_order(words: Collection[str], order: str) -> dict[str, float]:
    steps = {word: step for step, same in enumerate(order.split("|")) for word in same.split(", ") if word in words}
    return _number_from_one(steps, set(steps.values()))


def _rank_between_poles(words: Collection[str], good: str) -> dict[str, float]:
    """With both poles, a step that nobody chose on one side keeps its place: "Very satisfied" is still 5 of 5."""
    steps = {word: 0 for word in words if _MIDDLE.fullmatch(word)}
    steps |= {f"{denial} {good}": -strength for denial, strength in _DENIALS.items()}
    for strength, degrees in enumerate(_DEGREES, 1):
        for degree in degrees:
            for pole in (good, *_POLES[good]):
                step = strength if pole == good else -strength
                steps[f"{degree} {pole}".strip()] = step
                steps[f"{pole} {degree}".strip()] = step
    steps = {word: step for word, step in steps.items() if word in words}
    used = set(steps.values())
    has_bad_pole = any(pole in word.split() for word in steps for pole in _POLES[good])
    if has_bad_pole:
        used |= {-step for step in used}
    return _number_from_one(steps, used)


def _number_from_one(steps: Mapping[str, int], used: Collection[int]) -> dict[str, float]:
    return {word: sorted(used).index(step) + 1.0 for word, step in steps.items()}
