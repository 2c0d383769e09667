"""How the peaks and troughs of a spectrum at two periods go together, from pygmm."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from types import ModuleType

import numpy as np

from fragkit._checks import Floats
from fragkit.errors import InputError
from fragkit.motions.intensity import averaged_periods, parse_intensity

_PERIODS = 0.01, 10.0  # s. The range of Baker and Jayaram's model.


def spectral_band(im: str) -> Floats:
    """The periods, s, over which the measure `im` is the geometric mean of SA. PGA's is 0."""
    measure = parse_intensity(im)
    if measure.kind == "AvgSA":
        return averaged_periods(*measure.periods)
    if measure.kind not in ("PGA", "SA"):
        raise InputError(f"a site gives PGA, SA and AvgSA, which lie on a spectrum, but not {im}")
    return np.array(measure.periods or [0.0])


def spectral_correlation(periods: Floats) -> Floats:
    """The correlation matrix of ln SA at `periods`, s. PGA, at 0, is taken as SA at 0.01 s.

    After Baker and Jayaram, "Correlation of spectral acceleration values from NGA ground motion
    models".
    """
    within = np.clip(periods, *_PERIODS)
    return load_pygmm().baker_jayaram_2008.calc_correls(within[:, None], within)


@cache
def load_pygmm() -> ModuleType:
    """pygmm, which is imported only when it is first needed."""
    with quiet_pygmm():
        import pygmm.baker_jayaram_2008
    return pygmm


@contextmanager
def quiet_pygmm() -> Iterator[None]:
    """Hide pygmm's warnings, which come once for each scenario. A site gives its own, once."""
    root, handler = logging.getLogger(), logging.NullHandler()

    def from_elsewhere(record: logging.LogRecord) -> bool:
        return "pygmm" not in record.pathname

    # pygmm logs to the root logger, which Python would configure if it had no handler.
    root.addHandler(handler)
    root.addFilter(from_elsewhere)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="pygmm")
            yield
    finally:
        root.removeFilter(from_elsewhere)
        root.removeHandler(handler)
