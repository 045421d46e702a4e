"""Whether what is left of a sample still tests the model, once some of its documents have taught it.

Corrections that fall on it by chance leave a random sample of the untaught documents. Those that were picked from it
are likely to be its errors, and leave the documents that the model had right.
"""

from collections.abc import Iterable

from scipy.special import bdtrc

from puretopics.advice import Caution
from puretopics.model.audits import Audited

FLATTERED = Caution(
    "More of this sample has taught the model than chance explains. What is left of it flatters the model, which "
    "therefore does not keep this accuracy. Draw a new sample."
)
#: How often corrections that were made with no regard to a sample may be taken for picks from it.
_FALSE_ALARMS = 0.01


def was_picked_over(audit: Audited, earlier: Iterable[Audited], lost_since_draw: int) -> bool:
    """`lost_since_draw` is how many of the sample's documents are known to have taught the model after its draw."""
    if _is_beyond_chance(lost_since_draw, audit.taught, (audit.coded + lost_since_draw) / audit.documents):
        return True
    for then in earlier:
        is_same_sample = (then.sample, then.documents) == (audit.sample, audit.documents)
        sampled_part = then.coded / (then.documents - then.taught)
        if is_same_sample and _is_beyond_chance(then.coded - audit.coded, audit.taught - then.taught, sampled_part):
            return True
    return False


def _is_beyond_chance(lost: int, taught: int, sampled_part: float) -> bool:
    """Whether `lost` of these `taught` documents is too many to have come from a sample of this part of all."""
    return lost > 0 and bool(bdtrc(lost - 1, max(taught, lost), sampled_part) < _FALSE_ALARMS)
