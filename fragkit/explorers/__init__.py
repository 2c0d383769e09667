"""The lessons' interactive figures. Put one last in a notebook cell to open it."""

from fragkit.explorers.base import Explorer
from fragkit.explorers.density_evolution import (
    DensityExplorer,
    JointExplorer,
    PulseExplorer,
    SchemeExplorer,
    SurfaceExplorer,
    WallExplorer,
)
from fragkit.explorers.ground_motions import MeasureExplorer, ScenarioExplorer
from fragkit.explorers.limit_states import (
    EnergyExplorer,
    InteractionExplorer,
    MatchExplorer,
    SolidExplorer,
)
from fragkit.explorers.lognormal_fragility import (
    BandExplorer,
    CapacityExplorer,
    CloudExplorer,
    LikelihoodExplorer,
)
from fragkit.explorers.masonry import CrackingExplorer, MasonryExplorer, SurveyExplorer
from fragkit.explorers.nonlinear_oscillators import (
    BilinearExplorer,
    BoucWenExplorer,
    CollapseExplorer,
    FrictionExplorer,
    LoopExplorer,
    YieldingExplorer,
)
from fragkit.explorers.oscillator import NewmarkExplorer, SpectrumExplorer
from fragkit.explorers.own_building import (
    CycleExplorer,
    RetrofitExplorer,
    TallFrameExplorer,
)
from fragkit.explorers.own_data import CoverageExplorer, MeanMedianExplorer, TimeStepExplorer
from fragkit.explorers.own_site import (
    ConditionalSpectrumExplorer,
    GoverningExplorer,
    SourceRateExplorer,
)
from fragkit.explorers.risk import ConvolutionExplorer
from fragkit.explorers.start_here import SwayExplorer
from fragkit.explorers.steel_frame import (
    DriftExplorer,
    FrameSwayExplorer,
    PushoverExplorer,
    SteelExplorer,
)
from fragkit.explorers.systems import (
    ChainExplorer,
    FamilyExplorer,
    SystemExplorer,
    VibrationExplorer,
)

__all__ = [
    "BandExplorer",
    "BilinearExplorer",
    "BoucWenExplorer",
    "CapacityExplorer",
    "ChainExplorer",
    "CloudExplorer",
    "CollapseExplorer",
    "ConditionalSpectrumExplorer",
    "ConvolutionExplorer",
    "CoverageExplorer",
    "CrackingExplorer",
    "CycleExplorer",
    "DensityExplorer",
    "DriftExplorer",
    "EnergyExplorer",
    "Explorer",
    "FamilyExplorer",
    "FrameSwayExplorer",
    "FrictionExplorer",
    "GoverningExplorer",
    "InteractionExplorer",
    "JointExplorer",
    "LikelihoodExplorer",
    "LoopExplorer",
    "MasonryExplorer",
    "MatchExplorer",
    "MeanMedianExplorer",
    "MeasureExplorer",
    "NewmarkExplorer",
    "PulseExplorer",
    "PushoverExplorer",
    "RetrofitExplorer",
    "ScenarioExplorer",
    "SchemeExplorer",
    "SolidExplorer",
    "SourceRateExplorer",
    "SpectrumExplorer",
    "SteelExplorer",
    "SurfaceExplorer",
    "SurveyExplorer",
    "SwayExplorer",
    "SystemExplorer",
    "TallFrameExplorer",
    "TimeStepExplorer",
    "VibrationExplorer",
    "WallExplorer",
    "YieldingExplorer",
]
