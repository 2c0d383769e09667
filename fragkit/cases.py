"""The structures of the source papers, and the example inputs of the course."""

import tomllib
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from fragkit import _checks as checks
from fragkit._bundle import DATA
from fragkit.motions.recorded import far_field, has_far_field
from fragkit.motions.records import Suite
from fragkit.motions.stochastic import boore
from fragkit.motions.target import TargetSpectrum, default_target
from fragkit.regions.earthquake import Earthquake
from fragkit.risk.hazard import Hazard
from fragkit.sites.site import Site
from fragkit.sites.sources import Fault, Zone
from fragkit.structures.buildings.building import Building
from fragkit.structures.buildings.pushover import from_pushover
from fragkit.structures.buildings.shear_building import ShearBuilding
from fragkit.structures.frames.hinge_frame import ConcreteSection, HingeFrame
from fragkit.structures.frames.steel import Steel
from fragkit.structures.frames.steel_frame import ISection, SteelFrame
from fragkit.structures.masonry.typology import Typology
from fragkit.structures.oscillators.bilinear import Bilinear
from fragkit.structures.oscillators.bouc_wen import BoucWen
from fragkit.structures.oscillators.coulomb import Coulomb
from fragkit.structures.oscillators.linear import Linear
from fragkit.structures.oscillators.population import Population
from fragkit.structures.walls.building import WallBuilding
from fragkit.structures.walls.parts import Foundation, Wall
from fragkit.studies.multiple_stripes import example_pool
from fragkit.units import G

__all__ = [
    "bouc_wen",
    "coulomb",
    "example_building",
    "example_hazard",
    "example_motions",
    "example_pool",
    "example_site",
    "laquila",
    "limits",
    "masonry_typology",
    "mixed_stock",
    "nees_frame",
    "nees_spectrum",
    "pga_law",
    "published_table",
    "scattered_motions",
    "shear_building",
    "steel_frame",
    "viaduct_pier",
    "wall_building",
    "wall_spectrum",
]


def viaduct_pier() -> Linear:
    """The 20 m pier of Capdevielle's lecture: linear, 1.7 Hz, 5% damping.

    Returns
    -------
    Linear
        The pier, whose demand is its peak displacement in m.

    Examples
    --------
    >>> import fragkit as fk
    >>> round(fk.cases.viaduct_pier().period, 3)  # s
    0.588
    """
    case = _cases()["viaduct_pier"]
    return Linear(1 / case["frequency"], case["damping"])


def bouc_wen() -> BoucWen:
    """The Bouc-Wen oscillator of Dang, Le and Ray: 5.9 rad/s, 2% damping, yielding near 1 cm.

    Returns
    -------
    BoucWen
        The oscillator, whose demand is its peak displacement in m.
    """
    case = _cases()["bouc_wen"]
    return BoucWen(2 * np.pi / case["omega"], case["damping"], **case["law"])


def coulomb() -> Coulomb:
    """The friction oscillator of Dang, Le and Ray: 5.9 rad/s, with a coefficient of 0.01.

    Returns
    -------
    Coulomb
        The oscillator, whose demand is its peak displacement in m.
    """
    case = _cases()["coulomb"]
    return Coulomb(2 * np.pi / case["omega"], case["friction"])


def steel_frame() -> SteelFrame:
    """The steel frame of Dang, Le and Ray, section 4.3: three stories of 3 m, three bays of 5 m.

    The paper gives those sizes, E, fy and the hardening. The sections, the load of 20 kN/m, the
    2% damping and the steel's knee are assumed, so this is no reproduction of its results.

    Returns
    -------
    SteelFrame
        The frame, in SI. Its first demand is the peak drift ratio of any story.
    """
    case = _cases()["steel_frame"]
    columns, beams = ISection(**case["columns"]), ISection(**case["beams"])
    return SteelFrame(**case["frame"], columns=columns, beams=beams, steel=Steel(**case["steel"]))


def nees_frame() -> HingeFrame:
    """The concrete frame of Wang, Wu and Wang: two stories of 3.66 m, two bays of 5.49 m.

    Its cracking factor is set to give the paper's 1.733 Hz. The 5% damping, the hinges and the
    bars are assumed, so this is no reproduction of its results.

    Returns
    -------
    HingeFrame
        The frame, in SI. Its demands include the peak drift ratio and the cumulative plastic
        strain.
    """
    from scipy.optimize import brentq  # Slow to load.

    case = _cases()["nees_frame"]
    columns, beams = ConcreteSection(**case["columns"]), ConcreteSection(**case["beams"])
    frame = partial(HingeFrame, **case["frame"], columns=columns, beams=beams)
    cracking = brentq(lambda c: frame(cracking=c).period * case["frequency"] - 1, 0.1, 1)
    return frame(cracking=round(cracking, 6))  # Rounded, to be the same on every machine.


def nees_spectrum() -> TargetSpectrum:
    """The target of Wang, Wu and Wang: the curve of the Chinese code GB 50011, for a PGA of 0.1 g.

    The paper does not name its site, so the corner period of 0.45 s is assumed.

    Returns
    -------
    TargetSpectrum
        The pseudo-acceleration in m/s², at periods from 0 to 6 s, with no dispersion.
    """
    case = _cases()["nees_frame"]["spectrum"]
    corner, tail = case["corner"], np.linspace(5 * case["corner"], 6, 16)
    shape = np.array([0.45, 1, 1, *(0.2**0.9 - 0.02 * (tail - 5 * corner))])
    return TargetSpectrum(np.array([0, 0.1, corner, *tail]), shape * case["pga"] * G / 0.45)


def wall_building() -> WallBuilding:
    """The building of Tanaka, Yashiro, Fukushima and Kai: 8 stories, 14 walls, 0.2 s, 3% damping.

    Its walls are in the order of the paper's elements. Every size is assumed, and was chosen to
    put its failures in the paper's range, so agreement with the paper proves nothing.

    Returns
    -------
    WallBuilding
        The building, in SI. Its first demand is the damage, which is 1 when a story fails.
    """
    case = _cases()["wall_building"]
    floors = list(zip(range(8, 0, -1), case["areas"], case["masses"], strict=True))
    walls = [
        Wall(stick, story, area, case["length"], mass)
        for stick, its_floors in ((1, floors), (2, floors[2:]))
        for story, area, mass in its_floors
    ]
    return WallBuilding(
        walls=walls, foundation=Foundation(**case["foundation"]), **case["building"]
    )


def wall_spectrum() -> TargetSpectrum:
    """The assumed spectrum for `wall_building`, with its dispersion, at a PGA of 1 m/s².

    Returns
    -------
    TargetSpectrum
        The median pseudo-acceleration in m/s², and its beta, at periods in s.
    """
    return default_target(None, 1.0)


def masonry_typology() -> Typology:
    """Masonry factories of the 19th century, as in the last part of Capdevielle's lecture.

    The lecture gives no sizes, so the distributions are assumed. ``.replace`` changes any of them.

    Returns
    -------
    Typology
        The distributions of the walls' sizes and materials, in SI.
    """
    from scipy import stats

    case = _cases()["masonry_typology"]
    return Typology(
        **{name: stats.randint(low, high + 1) for name, (low, high) in case["whole"].items()},
        **{name: stats.uniform(low, high - low) for name, (low, high) in case["uniform"].items()},
        **{name: stats.lognorm(beta, scale=mid) for name, (mid, beta) in case["lognormal"].items()},
    )


def published_table(case: str) -> pd.DataFrame:
    """Table 1 of a case's paper, as it is printed.

    Returns
    -------
    pandas.DataFrame
        For ``"nees_frame"``, the mean and the deviation of ln(CPS) by PGA in g. For
        ``"wall_building"``, the failures among 100 samples by PGA in gal.
    """
    files = {p.stem.removesuffix("_table"): p for p in sorted(DATA.glob("*_table.csv"), key=str)}
    checks.one_of("case with a published table", case, files)
    return pd.read_csv(files[case], comment="#", index_col=0).convert_dtypes()


def limits(case: str, demand: str | None = None) -> list[float]:
    """The limits that a case's source sets on its demand, in ascending order.

    `demand` names another one, as in ``limits("nees_frame", "cps")``.

    Returns
    -------
    list of float
        The limits, in the demand's unit: m for a displacement, and otherwise a ratio.

    Examples
    --------
    >>> import fragkit as fk
    >>> fk.cases.limits("viaduct_pier")
    [0.05, 0.1]
    """
    key = "limits" if demand is None else f"{demand}_limits"
    known = [name for name, entry in _cases().items() if key in entry]
    checks.one_of(f"case with {key.replace('_', ' ')}", case, known)
    return list(_cases()[case][key])


def pga_law(case: str) -> Any:
    """The lognormal distribution of PGA that a case's source uses.

    Returns
    -------
    frozen scipy.stats distribution
        The distribution of PGA, in m/s².
    """
    from scipy import stats  # Slow to load, so only when it is needed.

    laws = {name: entry["pga"] for name, entry in _cases().items() if "pga" in entry}
    checks.one_of("case with a distribution of PGA", case, laws)
    mean, deviation = laws[case]["mean"], laws[case]["log_deviation"]
    return stats.lognorm(deviation, scale=mean * np.exp(-(deviation**2) / 2))


def mixed_stock() -> Population:
    """An assumed stock of yielding structures: 30% are flexible, and the rest have been braced.

    Its fragility rises in two steps, which no lognormal curve can follow.

    Returns
    -------
    Population
        Bilinear oscillators whose period, in s, is one of two values.
    """
    from scipy import stats

    case = _cases()["mixed_stock"]
    periods = stats.rv_discrete(values=(case["periods"], case["shares"]))
    return Population(Bilinear(case["periods"][0], **case["law"]), period=periods)


def example_building() -> Building:
    """An assumed concrete frame of four stories, 13 m and 860 t, from its pushover curve.

    The curve is the file examples/pushover.csv among the data. It describes no real building.

    Returns
    -------
    Building
        The building, whose demands are its peak roof displacement in m, and its roof drift.
    """
    from fragkit.files.pushovers import read_pushover  # The readers are slow to load.

    curve = read_pushover(DATA / "examples" / "pushover.csv")
    return from_pushover(*curve, **_cases()["example_building"])


def example_hazard(site: str) -> Hazard:
    """An illustrative hazard curve in PGA [g], for a ``"moderate"`` or a ``"high"`` site.

    Both are assumed. They describe no real place, and must not be used for design.

    Returns
    -------
    Hazard
        The annual rate of exceeding each PGA, in g.
    """
    table = pd.read_csv(DATA / "illustrative_hazard.csv", comment="#", index_col=0)
    checks.one_of("site", site, table.columns)
    return Hazard(table.index.to_numpy(), table[site].to_numpy(), table.index.name)


def example_site() -> Site:
    """A site on Vs30 400 m/s, in a zone of moderate earthquakes, 12 km from a fault of M 7.2.

    Every value is assumed. It describes no real place, and must not be used for design.

    Returns
    -------
    Site
        The site and its two sources, with distances in km and rates in earthquakes a year.
    """
    case = _cases()["example_site"]
    return Site([Zone(**case["zone"]), Fault(**case["fault"])], case["vs30"])


def shear_building() -> ShearBuilding:
    """A building of four stories, with a period of 0.66 s. Every value is assumed.

    Returns
    -------
    ShearBuilding
        The building, whose drifts are ratios, and whose accelerations are in m/s².
    """
    return ShearBuilding(**_cases()["shear_building"])


def laquila() -> tuple[Earthquake, pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The L'Aquila earthquake of 6 April 2009, and 56,410 masonry buildings in 62 municipalities.

    The damage is from Da.D.O. (Dolce and others, 2019), as classed by Bodenmann, Baker and
    Stojadinović (2024). The rupture and the records are from ESM (Luzi and others, 2020).

    Returns
    -------
    quake, places, stations, counts
        What `Earthquake.shaking` and `fit_survey` take. Positions are in km, and PGA is in g.
    """
    files = (DATA / "laquila" / f"{name}.csv" for name in ("places", "stations", "counts"))
    places, stations, counts = map(pd.read_csv, files)
    return Earthquake(**_cases()["laquila"]), places, stations, counts


def scattered_motions(count: int, *, seed: int) -> Suite:
    """Simulated records from varied earthquakes, whose IMs differ enough for a cloud.

    Assumed: magnitude uniform from 6 to 7.8, and distance log-uniform from 3 to 40 km.

    Returns
    -------
    Suite
        `count` records, in m/s².
    """
    count, seed = checks.whole("count", count, 1), checks.whole("seed", seed, 0)
    draws = np.random.default_rng(seed).random((count, 2))
    return boore(6 + 1.8 * draws[:, 0], 3 * (40 / 3) ** draws[:, 1], count, seed=seed)


def example_motions(*, seed: int) -> tuple[Suite, str]:
    """The recorded far-field suite or, without the `records` extra, 44 simulated motions.

    Returns
    -------
    suite : Suite
        The 44 records, in m/s².
    sentence : str
        A sentence that says whether they are recorded or simulated.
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
