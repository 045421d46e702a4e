"""The parts of a fit, each with its own constants. A variant of the method is this record with a part replaced."""

from dataclasses import dataclass, replace
from typing import Self

from puretopics.mixture.likelihood import ExactLikelihood, Likelihood, TemperedLikelihood
from puretopics.pipeline.clearest import ClearestFirst
from puretopics.pipeline.known import Anchoring
from puretopics.pipeline.mode import ModelTest
from puretopics.pipeline.search import SplitMergeEM
from puretopics.pipeline.settling import Settling
from puretopics.pipeline.spectrum import Reduction
from puretopics.pipeline.start import MethodOfMoments
from puretopics.pipeline.two_views import TwoViews


@dataclass(frozen=True)
class Method:
    reduction: Reduction = Reduction()
    model_test: ModelTest = ModelTest()
    moments: MethodOfMoments = MethodOfMoments()
    exact: Likelihood = ExactLikelihood()
    tempered: Likelihood = TemperedLikelihood()
    search: SplitMergeEM = SplitMergeEM()
    anchoring: Anchoring = Anchoring()
    two_views: TwoViews = TwoViews()
    settling: Settling = Settling()

    def for_sentences(self) -> Self:
        clearest = self.two_views.clearest or ClearestFirst()
        return replace(self, two_views=replace(self.two_views, clearest=clearest))


DEFAULT = Method()
