"""The curves of one asset, from its lightest damage state to its worst."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import InputError, warn
from fragkit.fragility.curves import Curve
from fragkit.units import measure_conversion, parse_measure


def worse_governs(reaching: Floats) -> Floats:
    """The probabilities ``[..., state]`` of reaching each state, raised to that of any worse one.

    Nothing changes unless curves cross. Whatever reaches a state has reached the lighter ones too.
    """
    return np.maximum.accumulate(reaching[..., ::-1], axis=-1)[..., ::-1]


def ending_in(reaching: Floats) -> Floats:
    """The probability of ending in each state, no damage first: the gaps between the curves."""
    return 0.0 - np.diff(reaching, prepend=1.0, append=0.0)


class FragilityModel(Sequence[Curve]):
    """A sequence of curves, each the probability of reaching one damage state or a worse one.

    A curve is found by its position or by its state's name.

    Parameters
    ----------
    curves
        From the lightest state to the worst, in one measure. They take the unit of the first.
    states
        Their names; by default ``DS1``, ``DS2`` and so on.
    details
        What else a file said of the model, which `write_fragility` writes again.

    Examples
    --------
    >>> import fragkit as fk
    >>> curves = [fk.Lognormal(0.25, 0.4, "PGA [g]"), fk.Lognormal(0.5, 0.4, "PGA [g]")]
    >>> model = fk.FragilityModel(curves, ["slight", "severe"])
    >>> model.state_probabilities(0.5).round(3).tolist()  # No damage, slight and severe.
    [0.042, 0.458, 0.5]
    """

    def __init__(
        self,
        curves: Iterable[Curve],
        states: Sequence[str] | None = None,
        *,
        details: Mapping[str, Any] | None = None,
    ) -> None:
        self.details = dict(details or {})
        given = list(curves) if isinstance(curves, Iterable) else []
        if not given or not all(isinstance(curve, Curve) for curve in given):
            raise InputError("a fragility model is made from a list of one or more curves")
        self.measure = given[0].measure
        self.curves = tuple(in_measure(curve, self.measure) for curve in given)
        names = [f"DS{n + 1}" for n in range(len(given))] if states is None else states
        self.states = tuple(map(str, names))
        checks.same_length(curves=self.curves, states=self.states)
        if len(set(self.states)) < len(self.states):
            raise InputError(f"the states must have different names, not {list(self.states)}")

    def __len__(self) -> int:
        return len(self.curves)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return FragilityModel(self.curves[index], self.states[index])
        if isinstance(index, str):
            checks.one_of("state", index, self.states)
            index = self.states.index(index)
        return self.curves[index]

    def to(self, unit: str) -> FragilityModel:
        """The same model, with its intensities in another unit."""
        return FragilityModel([curve.to(unit) for curve in self], self.states, details=self.details)

    def widened(self, beta: float) -> FragilityModel:
        """The same model, with the modeling dispersion `beta` added to every curve."""
        curves = [curve.widened(beta) for curve in self]
        return FragilityModel(curves, self.states, details=self.details)

    def state_probabilities(self, im: ArrayLike) -> Floats:
        """The probability of ending in each state, as ``[..., state]`` with no damage first.

        They are at least 0 and sum to 1. Where curves cross, the worse state governs, since
        reaching it means reaching the lighter one too, and a warning says so.
        """
        im = checks.floats("im", im)
        given = np.stack([curve(im) for curve in self], axis=-1)
        reached = worse_governs(given)
        lift = (reached - given).reshape(-1, len(self))
        if lift.size and lift.max() > 1e-9:
            point, state = np.unravel_index(lift.argmax(), lift.shape)
            warn(
                "curves-cross",
                f"the curves cross: at {im.flat[point]:.3g}, a worse state is more likely to be "
                f"reached than {self.states[state]}, by {lift.max():.2g}. The worse state governs "
                "there; fit_damage_states gives curves that cannot cross",
            )
        return ending_in(reached)

    def state_shares(self, im: ArrayLike) -> Floats:
        """The `state_probabilities`, with no warning where curves cross."""
        return ending_in(worse_governs(np.stack([curve(im) for curve in self], axis=-1)))

    @property
    def table(self) -> pd.DataFrame:
        """A row for each state, with its curve's parameters. Medians are in the measure's unit."""
        rows = [curve._summary() for curve in self]
        return pd.DataFrame(rows, index=pd.Index(self.states, name="state"))

    def __repr__(self) -> str:
        return f"FragilityModel({list(self.curves)!r}, states={list(self.states)!r})"

    def _repr_html_(self) -> str:
        return self.table.to_html(float_format="{:.4g}".format)


def as_model(curves: Curve | Iterable[Curve]) -> FragilityModel:
    """A `FragilityModel`, from itself, from one curve or from a list of them."""
    if isinstance(curves, FragilityModel):
        return curves
    return FragilityModel([curves] if isinstance(curves, Curve) else curves)


def in_measure(curve: Curve, measure: str | None) -> Curve:
    """`curve` in the unit of `measure`. Another measure, or a missing one, is refused."""
    if curve.measure == measure:
        return curve
    if curve.measure is None or measure is None:
        raise InputError(
            f"some of the curves are in {curve.measure or measure} and some have no measure; "
            "give each one measure="
        )
    measure_conversion(curve.measure, measure)
    return curve.to(parse_measure(measure).unit)
