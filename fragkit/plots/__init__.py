"""A figure for each kind of result. Every function takes ``ax=``, and returns the axes it used."""

from fragkit.plots.evolution import density, monte_carlo, reliability, surface, surface_3d
from fragkit.plots.fits import cloud, damage_states, fragility, ida, stripes
from fragkit.plots.frames import drifts, frame, pushover
from fragkit.plots.hazards import hazard, risk
from fragkit.plots.mechanics import hysteresis, record, response, six_steps, spectrum
from fragkit.plots.style import legend, log_axes, use_style

__all__ = [
    "cloud",
    "damage_states",
    "density",
    "drifts",
    "fragility",
    "frame",
    "hazard",
    "hysteresis",
    "ida",
    "legend",
    "log_axes",
    "monte_carlo",
    "pushover",
    "record",
    "reliability",
    "response",
    "risk",
    "six_steps",
    "spectrum",
    "stripes",
    "surface",
    "surface_3d",
    "use_style",
]
