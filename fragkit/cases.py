"""The structures of the source papers, and the example inputs of the course."""

import tomllib
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from fragkit import _checks as checks
from fragkit._bundle import DATA
from fragkit.motions.recorded import far_field, has_far_field
from fragkit.motions.records import Suite
from fragkit.motions.stochastic import boore
from fragkit.risk.hazard import Hazard
from fragkit.structures.bilinear import Bilinear
from fragkit.structures.bouc_wen import BoucWen
from fragkit.structures.coulomb import Coulomb
from fragkit.structures.i_section import ISection
from fragkit.structures.linear import Linear
from fragkit.structures.population import Population
from fragkit.structures.steel import Steel
from fragkit.structures.steel_frame import SteelFrame

__all__ = [
    "bouc_wen",
    "coulomb",
    "example_hazard",
    "example_motions",
    "limits",
    "mixed_stock",
    "pga_law",
    "scattered_motions",
    "steel_frame",
    "viaduct_pier",
]


def viaduct_pier() -> Linear:
    """The 20 m pier of Capdevielle's lecture: linear, 1.7 Hz, 5% damping."""
    case = _cases()["viaduct_pier"]
    return Linear(1 / case["frequency"], case["damping"])


def bouc_wen() -> BoucWen:
    """The Bouc-Wen oscillator of Dang, Le and Ray: 5.9 rad/s, 2% damping, yielding near 1 cm."""
    case = _cases()["bouc_wen"]
    return BoucWen(2 * np.pi / case["omega"], case["damping"], **case["law"])


def coulomb() -> Coulomb:
    """The friction oscillator of Dang, Le and Ray: 5.9 rad/s, with a coefficient of 0.01."""
    case = _cases()["coulomb"]
    return Coulomb(2 * np.pi / case["omega"], case["friction"])


def steel_frame() -> SteelFrame:
    """The steel frame of Dang, Le and Ray, section 4.3: three stories of 3 m, three bays of 5 m.

    The paper gives those sizes, E, fy and the hardening. The sections, the load of 20 kN/m, the
    2% damping and the steel's knee are assumed, so this is no reproduction of its results.
    """
    case = _cases()["steel_frame"]
    columns, beams = ISection(**case["columns"]), ISection(**case["beams"])
    return SteelFrame(**case["frame"], columns=columns, beams=beams, steel=Steel(**case["steel"]))


def limits(case: str) -> list[float]:
    """The limits that a case's source sets on its demand, ascending: in m, or as drift ratios."""
    if case not in _cases():
        raise checks.unknown("case", case, _cases())
    return list(_cases()[case]["limits"])


def pga_law(case: str) -> Any:
    """The lognormal law of PGA, m/s², that a case's source uses, as a frozen scipy.stats law."""
    from scipy import stats  # Slow to load, so only when it is needed.

    laws = {name: entry["pga"] for name, entry in _cases().items() if "pga" in entry}
    if case not in laws:
        raise checks.unknown("case with a law of PGA", case, laws)
    mean, deviation = laws[case]["mean"], laws[case]["log_deviation"]
    return stats.lognorm(deviation, scale=mean * np.exp(-(deviation**2) / 2))


def mixed_stock() -> Population:
    """An assumed stock of yielding structures: 30% are flexible, and the rest have been braced.

    Its fragility rises in two steps, which no lognormal curve can follow.
    """
    from scipy import stats

    case = _cases()["mixed_stock"]
    periods = stats.rv_discrete(values=(case["periods"], case["shares"]))
    return Population(Bilinear(case["periods"][0], **case["law"]), period=periods)


def example_hazard(site: str) -> Hazard:
    """An illustrative hazard curve in PGA [g], for a ``"moderate"`` or a ``"high"`` site.

    Both are assumed. They describe no real place, and must not be used for design.
    """
    table = pd.read_csv(DATA / "illustrative_hazard.csv", comment="#", index_col=0)
    if site not in table:
        raise checks.unknown("site", site, table.columns)
    return Hazard(table.index.to_numpy(), table[site].to_numpy(), table.index.name)


def scattered_motions(count: int, *, seed: int) -> Suite:
    """Simulated records from scattered earthquakes, whose intensities spread enough for a cloud.

    Assumed: magnitude uniform from 6 to 7.8, and distance log-uniform from 3 to 40 km.
    """
    count, seed = checks.whole("count", count, 1), checks.whole("seed", seed, 0)
    draws = np.random.default_rng(seed).random((count, 2))
    return boore(6 + 1.8 * draws[:, 0], 3 * (40 / 3) ** draws[:, 1], count, seed=seed)


def example_motions(*, seed: int) -> tuple[Suite, str]:
    """The recorded far-field suite or, without the `records` extra, 44 simulated motions.

    The second result is a sentence that says which.
    """
    if has_far_field():
        return (
            far_field(),
            "The motions are the 44 recorded components of the FEMA P695 far-field set.",
        )
    return scattered_motions(44, seed=seed), (
        "The motions are 44 simulated records, because the 'records' extra with the recorded "
        "far-field set is not installed. They vary less than real ones do."
    )


@cache
def _cases() -> dict[str, Any]:
    return tomllib.loads((DATA / "cases.toml").read_text(encoding="utf-8"))
