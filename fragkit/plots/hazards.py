"""Figures of hazard, of where risk comes from, and of loss."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from fragkit._checks import Floats
from fragkit.plots.style import DASHES, axes, finish, measure_label, nth_look, styled, text
from fragkit.risk.convolution import Risk
from fragkit.risk.hazard import Hazard
from fragkit.risk.vulnerability import Vulnerability

_LOSS = "loss / cost of replacement"


def hazard(site: Hazard, *, ax: Axes | None = None, label: str | None = None, **line: Any) -> Axes:
    """The annual rate of exceedance against intensity. Other keywords style the line.

    Returns
    -------
    Axes
        The axes, which show the rate of exceedance, 1/year, against the intensity, in its measure's
        unit.
    """
    ax = axes(ax)
    look = styled({"ls": DASHES[len(ax.lines) % len(DASHES)], "label": text(label)}, line)
    ax.plot(site.im, site.annual_rate, **look)
    return finish(
        ax, measure_label(site.measure), "rate of exceedance [1/year]", log="x", yscale="log"
    )


def risk(result: Risk, *, ax: Axes | None = None, label: str | None = None) -> Axes:
    """Where the annual rate comes from. The area under the line is the rate, less its tail.

    The hazard's slope is taken from a spline through its points, so that the line is smooth. No
    number uses that spline.

    Returns
    -------
    Axes
        The axes, which show failures a year, per unit of ln(IM), against the intensity, in its
        measure's unit.
    """
    ax = axes(ax)
    im, density = risk_density(result)
    (line,) = ax.plot(im, density, ls=DASHES[len(ax.lines) % len(DASHES)], label=text(label))
    ax.fill_between(im, density, color=line.get_color(), alpha=0.18, lw=0)
    return finish(
        ax, measure_label(result.hazard.measure), "failures a year, per unit ln(IM)", log="x"
    )


def risk_density(result: Risk) -> tuple[Floats, Floats]:
    """The rate per unit of ln(im), at the middle of each step of a fine grid.

    A hazard's slope jumps at each of its points, which would give the line teeth that mean nothing.
    So the slope is taken from a smooth curve through those points, and the area is kept exact.
    """
    site = result.hazard
    edges = np.geomspace(site.im[0], site.im[-1], 301)
    rates = np.diff(result.share_below(edges)) * result.annual_rate
    events = -np.diff(site(edges))
    probability = np.divide(rates, events, out=np.zeros_like(rates), where=events > 0)
    smooth = probability * -np.diff(_smooth_hazard(site, edges))
    if smooth.any():
        rates = smooth * rates.sum() / smooth.sum()
    return np.sqrt(edges[:-1] * edges[1:]), rates / np.diff(np.log(edges))


def _smooth_hazard(site: Hazard, im: Floats) -> Floats:
    """A log-log cubic spline or, if that would rise anywhere, a monotone one."""
    from scipy.interpolate import CubicSpline, PchipInterpolator  # Slow to load.

    points = np.log(site.im), np.log(site.annual_rate)
    log_rate = CubicSpline(*points)(np.log(im))
    if (np.diff(log_rate) > 0).any():
        log_rate = PchipInterpolator(*points)(np.log(im))
    return np.exp(log_rate)


def vulnerability(
    function: Vulnerability, *, ax: Axes | None = None, label: str | None = None, **line: Any
) -> Axes:
    """The mean loss ratio, shaded one standard deviation each way. Other keywords style it.

    Returns
    -------
    Axes
        The axes, which show loss, as a fraction of the cost of replacement, against the intensity,
        in its measure's unit.
    """
    ax = axes(ax)
    im = np.linspace(0, max(function.plotting_limit(), ax.dataLim.x1), 401)
    mean, deviation = function(im), function.deviation(im)
    look = _next_style(ax, label or "mean", line)
    ax.plot(im, mean, **look)
    edges = np.clip([mean - deviation, mean + deviation], 0, function.loss_ratios.max())
    shade = None if label else "± one standard deviation"
    ax.fill_between(im, edges[0], edges[1], color=look["color"], alpha=0.18, lw=0, label=shade)
    return finish(ax, measure_label(function.measure), _LOSS)


def loss_rates(
    function: Vulnerability,
    hazard: Hazard,
    *,
    ax: Axes | None = None,
    label: str | None = None,
    **line: Any,
) -> Axes:
    """The annual rate of exceeding each loss ratio. Other keywords style the line.

    Returns
    -------
    Axes
        The axes, which show the rate of exceedance, 1/year, against loss, as a fraction of the cost
        of replacement.
    """
    ax, losses = axes(ax), np.union1d(0, function.loss_ratios)
    rates = function.annual_rate(losses[:-1], hazard)
    ax.step(losses, np.append(rates, rates[-1:]), where="post", **_next_style(ax, label, line))
    return finish(ax, _LOSS, "rate of exceedance [1/year]", yscale="log")


def _next_style(ax: Axes, label: str | None, options: dict[str, Any]) -> dict[str, Any]:
    return styled(nth_look(len(ax.lines)) | {"label": text(label)}, options)
