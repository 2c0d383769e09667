"""The lessons' interactive figures. Put one last in a notebook cell to open it."""

from fragkit.explorers.base import Explorer
from fragkit.explorers.combining import ChainExplorer, FamilyExplorer, SystemExplorer
from fragkit.explorers.convolving import ConvolutionExplorer
from fragkit.explorers.covering import CoverageExplorer
from fragkit.explorers.cracking import CrackingExplorer, MasonryExplorer, SurveyExplorer
from fragkit.explorers.densities import (
    DensityExplorer,
    SchemeExplorer,
    SurfaceExplorer,
    WallExplorer,
)
from fragkit.explorers.dynamics import NewmarkExplorer, SpectrumExplorer
from fragkit.explorers.fitting import BandExplorer, CloudExplorer, LikelihoodExplorer
from fragkit.explorers.framing import DriftExplorer, PushoverExplorer, SteelExplorer
from fragkit.explorers.limiting import (
    EnergyExplorer,
    InteractionExplorer,
    MatchExplorer,
    SolidExplorer,
)
from fragkit.explorers.shaking import MeasureExplorer, ScenarioExplorer
from fragkit.explorers.yielding import BilinearExplorer, BoucWenExplorer, FrictionExplorer

__all__ = [
    "BandExplorer",
    "BilinearExplorer",
    "BoucWenExplorer",
    "ChainExplorer",
    "CloudExplorer",
    "ConvolutionExplorer",
    "CoverageExplorer",
    "CrackingExplorer",
    "DensityExplorer",
    "DriftExplorer",
    "EnergyExplorer",
    "Explorer",
    "FamilyExplorer",
    "FrictionExplorer",
    "InteractionExplorer",
    "LikelihoodExplorer",
    "MasonryExplorer",
    "MatchExplorer",
    "MeasureExplorer",
    "NewmarkExplorer",
    "PushoverExplorer",
    "ScenarioExplorer",
    "SchemeExplorer",
    "SolidExplorer",
    "SpectrumExplorer",
    "SteelExplorer",
    "SurfaceExplorer",
    "SurveyExplorer",
    "SystemExplorer",
    "WallExplorer",
]
