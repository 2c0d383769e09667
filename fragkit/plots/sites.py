"""Figures of a site's sources, hazard and spectra, and of a structure's runs at that site."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit.analysis.demands import Demands
from fragkit.errors import InputError
from fragkit.motions.records import Record
from fragkit.motions.spectra import spectrum
from fragkit.motions.target import Selection
from fragkit.plots.fits import limit_lines
from fragkit.plots.hazards import hazard
from fragkit.plots.style import (
    BLUE,
    COLORS,
    DASHES,
    GRAY,
    PALE,
    RED,
    axes,
    demand_label,
    finish,
    log_axes,
    measure_label,
    styled,
    text,
)
from fragkit.sites.disaggregation import Disaggregation
from fragkit.sites.site import Site
from fragkit.sites.sources import Zone
from fragkit.studies.demand_hazard import DemandHazard
from fragkit.units import conversion, find_measure

_SHOWN = 0.02, 5.0  # s
BUBBLE = 1500  # The area, in points squared, of a bin that holds all of the hazard.
_MARKERS = "osD^vP"


def sources(site: Site, *, ax: Axes | None = None) -> Axes:
    """A map about the site. Only distances count, so bearings and faults' lengths are made up.

    Returns
    -------
    Axes
        The axes, which show distances north and east of the site, km.
    """
    ax = axes(ax, (5.5, 4.6))
    reach = max(5.0, *(source.farthest_km for source in site.sources))
    bearings = np.exp(2j * np.pi * np.arange(len(site.sources)) / len(site.sources))
    for label, source, way, color in zip(site.labels, site.sources, bearings, cycle(COLORS)):
        sizes = " to ".join(f"{each:g}" for each in dict.fromkeys(source.magnitudes))
        words = text(f"{label}: M {sizes}, {source.rate:.2g} a year")
        if isinstance(source, Zone):
            center = source.offset_km * way
            middle = center.real, center.imag
            ax.add_patch(Circle(middle, source.radius_km, fc=(color, 0.15), ec=color, label=words))
        else:
            trace = way * (source.distance_km + 0.3j * reach * np.array([-1, 1]))
            ax.plot(trace.real, trace.imag, color=color, lw=3, label=words)
    ax.plot(0, 0, "^", color="black", ms=8, label="site")
    ax.set_aspect("equal", adjustable="datalim")
    return finish(ax, "east [km]", "north [km]")


def site_hazard(site: Site, im: str, *, ax: Axes | None = None) -> Axes:
    """The site's hazard curve in `im`, over each source's part, down to 1e-6 a year.

    Returns
    -------
    Axes
        The axes, which show the rate of exceedance, 1/year, against the intensity, in its measure's
        unit.
    """
    ax, total = axes(ax), site.hazard(im)
    hazard(total, ax=ax, label="all sources", color="black", lw=2, ls="-")
    looks = zip(cycle(COLORS), cycle(DASHES[1:]))
    for label, source, (color, dashes) in zip(site.labels, site.sources, looks, strict=False):
        if source.rate > 0 and len(site.sources) > 1:
            hazard(site.hazard(im, label), ax=ax, label=label, color=color, ls=dashes)
    rarest = min(1e-6, 1e-3 * site.rate)
    last = total.im_at(1 / rarest)
    ax.set(xlim=(max(total.im[0], last / 3000), 1.2 * last), ylim=(rarest, 2 * site.rate))
    return ax


def disaggregation(result: Disaggregation, *, ax: Axes | None = None) -> Axes:
    """A bubble for each bin of magnitude and distance, whose area is its fraction of the hazard.

    Distances under 1 km are drawn at 1 km.

    Returns
    -------
    Axes
        The axes, which show magnitude against distance, km.
    """
    ax, bins = axes(ax), result.binned()
    for (label, share), color, marker in zip(
        result.by_source.items(), cycle(COLORS), cycle(_MARKERS)
    ):
        its = bins[bins["source"] == label]
        look: dict[str, Any] = {"color": color, "marker": marker, "alpha": 0.6, "lw": 0}
        distance = np.maximum(its["distance_km"], 1)
        ax.scatter(distance, its["magnitude"], BUBBLE * its["share"], **look)
        ax.scatter([], [], 50, label=text(f"{label}: {share:.0%}"), **look)
    mean = f"mean: M {result.magnitude:.2f}, {result.distance_km:.0f} km, ε {result.epsilon:.1f}"
    ax.plot(max(result.distance_km, 1), result.magnitude, "+", color="black", ms=12, label=mean)
    log_axes(ax, "x")
    ax.set_xlim(0.8, max(30, 1.4 * result.table["distance_km"].max()))
    lowest, highest = result.table["magnitude"].agg(["min", "max"])
    return finish(ax, "distance [km]", "magnitude", ylim=(lowest - 0.3, highest + 0.5))


def uniform_hazard_spectra(
    site: Site, return_periods: ArrayLike = (475, 2475), *, ax: Axes | None = None
) -> Axes:
    """A uniform hazard spectrum for each return period, in years.

    Returns
    -------
    Axes
        The axes, which show SA, m/s², against the period, s.
    """
    ax, periods = axes(ax), _periods(site)
    for years, dashes in zip(checks.positives("return_periods", return_periods), cycle(DASHES)):
        uniform = site.uniform_hazard_spectrum(years)
        ax.plot(periods, uniform(periods), ls=dashes, label=f"{years:,.0f} years")
    return finish(ax, "period [s]", "SA [m/s²]", log="xy")


def conditional_spectrum(
    site: Site,
    im: str,
    return_period: float,
    records: Sequence[Record] = (),
    *,
    ax: Axes | None = None,
) -> Axes:
    """The conditional spectrum and its dispersion, the uniform hazard spectrum, and `records`.

    They are drawn in m/s², unless `im` names another unit, as ``"SA(1.0) [g]"`` does.

    Returns
    -------
    Axes
        The axes, which show SA against the period, s. `return_period` is in years.
    """
    ax, target = axes(ax), site.conditional_spectrum(im, return_period)
    unit = measure.unit if (measure := find_measure(im)) else "m/s2"
    factor = conversion("m/s2", unit)
    band = target.conditioning_periods
    periods = np.union1d(_periods(site), band[band > 0])
    if len(records):
        psa = factor * np.array([spectrum(record, periods).psa for record in records])
        ax.plot(periods, psa.T, color=PALE, lw=0.5, zorder=1)
        ax.plot(periods, np.exp(np.log(psa).mean(axis=0)), color=BLUE, label="records' median")
    uniform = site.uniform_hazard_spectrum(return_period)
    ax.plot(periods, factor * uniform(periods), "-.", color=GRAY, label="uniform hazard (UHS)")
    mean = factor * target(periods)
    ax.plot(periods, mean, "--", color=RED, lw=2, label="conditional mean (CMS)")
    edges = factor * target(periods, -1), factor * target(periods, 1)
    ax.fill_between(periods, *edges, color=RED, alpha=0.15, lw=0, label="± β")
    return finish(ax, "period [s]", text(f"SA [{unit}]"), log="xy")


def _periods(site: Site) -> np.ndarray:
    shortest, longest = np.clip(_SHOWN, *site.period_range)
    return np.geomspace(shortest, longest, 120)


def scatter_match(selection: Selection, *, ax: Axes | None = None) -> Axes:
    """The dispersion of the chosen records beside the target's, at the matched periods.

    Returns
    -------
    Axes
        The axes, which show the standard deviation of ln SA against the period, s.
    """
    ax, match = axes(ax), selection.match.sort_index()
    ax.plot(match["target beta"], "--", color=RED, lw=2, label="target")
    ax.plot(match["beta"], "o-", color=BLUE, label="records")
    return finish(ax, "period [s]", "dispersion β of SA", log="x", ylim=(0, None))


def multiple_stripes(
    runs: Demands, demand: str, limits: Sequence[float] = (), *, ax: Axes | None = None
) -> Axes:
    """Each stripe's demands and their median, with the number of collapses along the top.

    Returns
    -------
    Axes
        The axes, which show the demand against the intensity, each in its own unit. `limits` are in
        the demand's unit.
    """
    ax, values, im = axes(ax), runs[demand], runs.im.to_numpy()
    ax.plot(im, values.where(values > 0), "o", color=GRAY, alpha=0.4, mew=0, label="runs")
    ax.plot(values.groupby(im).median(), color=BLUE, lw=2, label="median")
    limit_lines(ax, limits)
    log_axes(ax)
    levels, collapses = np.unique(im[~runs.converged], return_counts=True)
    if collapses.size:
        along_top = ax.get_xaxis_transform()
        ax.margins(y=0.17)
        tops = np.full(len(levels), 0.96)
        ax.plot(levels, tops, "^", color=RED, transform=along_top, label="collapses")
        for level, count in zip(levels, collapses, strict=True):
            ax.text(level, 0.935, count, color=RED, ha="center", va="top", transform=along_top)
    return finish(ax, measure_label(runs.measure), demand_label(demand))


def demand_hazard(
    result: DemandHazard, *, ax: Axes | None = None, label: str | None = None, **line: Any
) -> Axes:
    """The annual rate of reaching each demand: faint where the stripes do not settle it.

    Returns
    -------
    Axes
        The axes, which show the rate of exceedance, 1/year, against the demand, in its own unit.
    """
    smallest, largest = result.demand_range
    if largest == 0:
        raise InputError(f"no run stood with a {result.demand} above 0, so there is no curve")
    ax, demands = axes(ax), np.geomspace(smallest, largest, 120)
    rates = result.rates(demands)[0]
    spanned = np.where(result.settled(demands), rates, np.nan)
    look = styled({"lw": 2, "ls": DASHES[len(ax.lines) // 2 % 4], "label": text(label)}, line)
    (drawn,) = ax.plot(demands, spanned, **look)
    ax.plot(demands, np.where(rates > 0, rates, np.nan), color=drawn.get_color(), lw=1, alpha=0.35)
    return finish(
        ax, demand_label(result.demand), "rate of exceedance [1/year]", log="x", yscale="log"
    )
