"""Systems of elements in series and in parallel, at any correlation from 0 to 1.

An element fails when a standard normal variable of its own lies below Phi^-1(P). A fraction of that
variable's variance, the correlation, is common to all of a system's elements. Given the common
part they are independent, so the whole tree is worked out for each value of it, and averaged.
An event that feeds several gates is taken as failed and then as standing: see `fault_tree`.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import InputError
from fragkit.fragility.curves import Curve
from fragkit.fragility.elements import Element, alike, unnamed
from fragkit.fragility.fault_tree import ALWAYS, Events, FaultTree, Gate, gate
from fragkit.fragility.model import in_measure

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(96)
_REACH = 8.5  # Normal deviations either side.
_GRID = 400  # Beyond so many intensities, a system of several correlations is interpolated.


def series(parts: Iterable[Curve], correlation: float) -> System:
    """The system that fails when any part does: Eqs. 15 and 16 of Tanaka and others.

    If a is correlated more with b and with c than those are with each other, no common factor gives
    that, and the system is refused.

    Parameters
    ----------
    parts
        Curves in one measure, or other systems. Each bare curve is an element of its own, however
        often it appears. Parts that `element` has given one name are one event.
    correlation
        Between the logarithms of the capacities of elements in different parts, from 0 to 1.
        At 1 this is the paper's fully dependent rule. Elements within a part keep that part's
        correlation, which cannot be lower. Named elements that meet in several systems have the
        highest correlation of those.

    Returns
    -------
    A `System`: a curve, whose intensities are in the unit of the first part.

    Examples
    --------
    >>> import fragkit as fk
    >>> wall = fk.Lognormal(1.0, 0.4, "PGA [g]")
    >>> [round(fk.series([wall, wall], correlation)(1.0), 3) for correlation in (0, 0.5, 1)]
    [0.75, 0.667, 0.5]
    """
    return System("series", parts, correlation)


def parallel(parts: Iterable[Curve], correlation: float) -> System:
    """The system that fails when all its parts do: Eqs. 13 and 14. See `series`.

    Returns
    -------
    A `System`: a curve, whose intensities are in the unit of the first part.

    Examples
    --------
    >>> import fragkit as fk
    >>> wall = fk.Lognormal(1.0, 0.4, "PGA [g]")
    >>> [round(fk.parallel([wall, wall], correlation)(1.0), 3) for correlation in (0, 0.5, 1)]
    [0.25, 0.333, 0.5]
    """
    return System("parallel", parts, correlation)


@dataclass(frozen=True, eq=False, repr=False)
class System(Curve):
    """The curve of a `series` or a `parallel` system, in the unit of its first part."""

    arrangement: str
    parts: Any
    correlation: float
    measure: str | None = None

    def __post_init__(self) -> None:
        parts = list(self.parts) if isinstance(self.parts, Iterable) else []
        if not parts or not all(isinstance(part, Curve) for part in parts):
            raise InputError("a system is made from a list of one or more curves or systems")
        checks.one_of("arrangement", self.arrangement, ("series", "parallel"))
        correlation = checks.number("correlation", self.correlation, 0, 1)
        if self.measure and not any(part.measure for part in parts):
            parts = [replace(part, measure=self.measure) for part in parts]
        measure = self.measure or parts[0].measure
        # A system of one part has no pair to correlate, and is that part.
        parts = [_unwrapped(in_measure(part, measure)) for part in parts]
        inner = [s.correlation for s in map(_bare, parts) if isinstance(s, System)]
        if len(parts) > 1 and min(inner, default=1) < correlation:
            raise InputError(
                f"elements of different parts cannot have a correlation of {correlation:g} while "
                f"those within one part have {min(inner):g}; give the inner system at least as much"
            )
        checks.store(self, parts=tuple(parts), correlation=correlation, measure=measure)
        _ = self._logic  # So that names and correlations that conflict are refused here.

    @property
    def median(self) -> float:
        """The intensity, in the measure's unit, at which P is one half."""
        return self.quantile(0.5)

    @property
    def hclpf(self) -> float:
        """The intensity, in the measure's unit, at which the system's mean curve reaches 1%."""
        return self.quantile(0.01)

    @property
    def fully_dependent(self) -> System:
        """This system with every correlation at 1, which is the paper's rule.

        A series then fails as its weakest part does, and a parallel as its strongest.
        """
        return replace(self, parts=list(map(_fully_dependent, self.parts)), correlation=1.0)

    def bounds(self, im: ArrayLike) -> tuple[Any, Any]:
        """The lower and upper limits on P at each intensity, by Eqs. 13 and 15.

        They hold at any correlation, and with shared events too.
        """
        parts = map(unnamed, self.parts)
        each = [p.bounds(im) if isinstance(p, System) else (p(im),) * 2 for p in parts]
        lower, upper = zip(*each, strict=True)
        if self.arrangement == "series":
            return np.max(lower, axis=0), _independent("series", upper)
        return _independent("parallel", lower), np.min(upper, axis=0)

    def quantile(self, probability: float) -> float:
        """The intensity, in the measure's unit, at which the curve reaches `probability`."""
        from scipy.optimize import brentq  # Slow to load, so only when it is needed.

        first, last = self(np.exp([-230, 230]))
        if not first < checks.fraction("probability", probability) <= last:
            raise InputError(
                f"the curve never passes {probability:g}: it goes from {first:g} to {last:g}"
            )
        log_im = brentq(lambda x: self(np.exp(x)) - probability, -230, 230, maxiter=200)
        return float(np.exp(log_im))

    def quantile_or_none(self, probability: float) -> float | None:
        """The `quantile`, or None if the curve starts above `probability` or never gets there."""
        return self.quantile(probability) if self(0) < probability < self(1e99) else None

    def _probability(self, im: Floats) -> Floats:
        top, curves, tree, shared = self._logic
        x, layers = np.log(np.clip(im, 1e-300, 1e300)).ravel(), set(tree.clusters) - {0.0, 1.0}
        if len(layers) > 1 and len(np.unique(x)) > _GRID:
            from scipy.interpolate import PchipInterpolator  # Slow to load, and seldom needed.

            grid = np.unique(np.quantile(np.unique(x), np.linspace(0, 1, _GRID)))
            deviates = np.clip(ndtri(self._probability(np.exp(grid))), -38, 38)
            return ndtr(PchipInterpolator(grid, deviates)(x)).reshape(im.shape)
        # Each case keeps an array while a block is worked out, so shared events take small blocks.
        size = max(2 ** (12 if shared else 17) // len(_NODES) ** tree.depth, 1)
        each = []
        for block in np.array_split(im.ravel(), 1 + max(im.size - 1, 0) // size):
            limits = [ndtri(curve._probability(block)) for curve in curves]
            each.append(_Given(tree, limits, np.zeros(len(block)), 0.0).probability(top))
        return np.concatenate(each).reshape(im.shape)

    @cached_property
    def _logic(self) -> _Logic:
        curves: list[Curve] = []
        stated: list[tuple[float, Events]] = []
        named: dict[str, tuple[Curve, Gate]] = {}
        shared: dict[str, Events] = {}

        def read(part: Curve) -> Gate:
            if isinstance(part, Element):
                if part.name in named:
                    shared[part.name] = named[part.name][1].events
                else:
                    named.setdefault(part.name, (part.curve, read(part.curve)))
                if not alike(named[part.name][0], part.curve):
                    raise InputError(
                        f"two different curves have the name {part.name!r}. Parts of one name are "
                        "one event, so give them one curve, or else different names"
                    )
                return named[part.name][1]
            if not isinstance(part, System):
                curves.append(part)
                return Gate("event", (), frozenset([len(curves) - 1]))
            whole = gate(part.arrangement, map(read, part.parts))
            if len(part.parts) > 1:
                stated.append((part.correlation, whole.events))
            return whole

        top = read(self)
        names = {event: name for name, events in shared.items() for event in events}
        return _Logic(top, curves, FaultTree(stated, names), list(shared))

    def support(self) -> tuple[float, float]:
        """The intensities, in the measure's unit, between which every part is known."""
        first, last = zip(*(part.support() for part in self.parts), strict=True)
        return max(first), min(last)

    def _scaled_fields(self, factor: float) -> dict[str, Any]:
        return {}  # A system brings its parts to its own measure when it is made.

    def _summary(self) -> dict[str, object]:
        shared = {"shared events": checks.some(self._logic.shared)} if self._logic.shared else {}
        return {
            "measure": self.measure,
            "parts": f"{len(self.parts)} in {self.arrangement}",
            **shared,
            "correlation": self.correlation,
            "median": self.quantile_or_none(0.5),
            "HCLPF": self.quantile_or_none(0.01),
        }


class _Logic(NamedTuple):
    top: Gate
    curves: list[Curve]  # By the number of the event.
    tree: FaultTree
    shared: list[str]  # The names that appear more than once.


class _Given:
    """P of any gate, given the part `common` that holds the fraction `known` of each variance.

    `limits` holds Phi^-1(P) of each event, at each intensity.
    """

    def __init__(self, tree: FaultTree, limits: list[Floats], common: Floats, known: float) -> None:
        self.tree, self.limits, self.common, self.known = tree, limits, common, known
        self.found: dict[Gate, Any] = {}

    def probability(self, whole: Gate) -> Any:
        if whole not in self.found:
            self.found[whole] = self._work_out(whole)
        return self.found[whole]

    def _work_out(self, whole: Gate) -> Any:
        if not whole.events:
            return float(whole == ALWAYS)
        correlation = self.tree.correlation(whole)
        if correlation == 1:
            return ndtr((self._limit(whole) - self.common) / np.sqrt(1 - self.known))
        if correlation > self.known:
            return self._averaged(whole, correlation)
        parts, cases = self.tree.taken_apart(whole, self.known)
        p = self.probability
        if parts:
            return _independent(whole.arrangement, map(p, parts))
        each = ((p(case.failed) - p(case.failed_and_more)) * p(case.rest) for case in cases)
        return np.clip(sum(each), 0, 1)

    def _averaged(self, whole: Gate, correlation: float) -> Floats:
        """The mean of P over the further part that the events of `whole` have in common."""
        # P goes from 1 to 0 around the value at which the fully dependent system would fail.
        shared, own = np.sqrt(correlation - self.known), np.sqrt(1 - correlation)
        turning = self._limit(whole) - self.common
        low = np.clip((turning - _REACH * own) / shared, -_REACH, _REACH)
        high = np.clip((turning + _REACH * own) / shared, -_REACH, _REACH)
        z = low + np.multiply.outer((_NODES + 1) / 2, high - low)
        given = _Given(self.tree, self.limits, self.common + shared * z, correlation)
        weighted = given.probability(whole) * np.exp(-(z**2) / 2)
        inside = (high - low) / 2 * np.tensordot(_WEIGHTS, weighted, 1) / np.sqrt(2 * np.pi)
        return np.minimum(ndtr(np.minimum(low, (turning - _REACH * own) / shared)) + inside, 1.0)

    def _limit(self, whole: Gate) -> Floats:
        """Phi^-1(P) of an event, or of a gate whose events are fully dependent."""
        if not whole.parts:
            return self.limits[min(whole.events)]
        each = [self._limit(part) for part in whole.parts]
        return np.max(each, axis=0) if whole.arrangement == "series" else np.min(each, axis=0)


def _independent(arrangement: str, each: Iterable[Floats]) -> Any:
    """P of a series or a parallel of independent parts, from the P of each."""
    total: Any = 0.0 if arrangement == "series" else 1.0
    for p in each:
        total = total + (1 - total) * p if arrangement == "series" else total * p
    return total


def _unwrapped(part: Curve) -> Curve:
    return part.parts[0] if isinstance(part, System) and len(part.parts) == 1 else part


def _bare(part: Curve) -> Curve:
    """`part` without its names, and without the systems of one part that hold it."""
    inner = _unwrapped(unnamed(part))
    return part if inner is part else _bare(inner)


def _fully_dependent(part: Curve) -> Curve:
    if isinstance(part, Element):
        return Element(_fully_dependent(part.curve), part.name)
    return part.fully_dependent if isinstance(part, System) else part
