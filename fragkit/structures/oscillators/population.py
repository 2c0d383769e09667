"""Oscillators whose parameters are random."""

from contextlib import suppress
from dataclasses import fields, replace
from typing import Any, cast

import numpy as np

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit._display import Summarized
from fragkit.errors import InputError, errors_begin_with
from fragkit.structures.oscillators.oscillator import Oscillator


class Population(Summarized):
    """An oscillator of which some parameters are random, each independently of the others.

    `pdem`, `monte_carlo` and `surrogate_curve` take one in place of a structure.

    Parameters
    ----------
    oscillator
        The oscillator that gives the constitutive model, and the parameters that are not random.
    **laws
        A frozen scipy.stats distribution in SI for each random parameter, as in
        ``period=scipy.stats.lognorm(0.1, scale=0.6)``.
    """

    def __init__(self, oscillator: Oscillator, /, **laws: Any) -> None:
        if not isinstance(oscillator, Oscillator):
            raise InputError(
                f"expected an oscillator, such as fk.Linear(1, 0.05), not {oscillator!r}"
            )
        self.oscillator: Any = oscillator
        self.laws = {name: checks.law(name, law) for name, law in laws.items()}
        known = [part.name for part in fields(cast(Any, oscillator)) if part.init]
        for name in laws:
            checks.one_of(f"parameter of {type(oscillator).__name__}", name, known)
        # A distribution in the wrong unit shows in its median. Its tails may reach anywhere.
        medians = {name: float(law.ppf(0.5)) for name, law in self.laws.items()}
        with checks.unquestioned(but=medians), suppress(InputError):
            replace(cast(Any, oscillator), **medians)

    def sample(self, count: int, *, seed: int) -> list[Oscillator]:
        """A list of `count` oscillators, drawn at random."""
        count, seed = checks.whole("count", count, 1), checks.whole("seed", seed, 0)
        members = self.members_at(np.random.default_rng(seed).random((count, len(self.laws))))
        return [self._member(members, row) for row in range(count)]

    def members_at(self, quantiles: Floats) -> Oscillator:
        """The members at these quantiles[member, parameter], as one `varied` oscillator.

        Member n is the one that record n shakes. A value that no oscillator can have is refused.
        """
        laws = enumerate(self.laws.items())
        columns = {name: np.asarray(law.ppf(quantiles[:, n]), float) for n, (name, law) in laws}
        members = self.oscillator.varied(columns)
        # Every rule on a parameter is a bound, on itself or on the sum c2 + c3.
        bounded = [*columns.values(), getattr(members, "c2", 0) + getattr(members, "c3", 0)]
        for values in bounded:
            self._member(members, int(np.argmin(values)))
            self._member(members, int(np.argmax(values)))
        return members

    def _member(self, members: Oscillator, row: int) -> Oscillator:
        values = {name: float(getattr(members, name)[row]) for name in self.laws}
        impossible = "a distribution of the population gave an impossible value:"
        with errors_begin_with(impossible), checks.unquestioned():
            return replace(self.oscillator, **values)

    def _summary(self) -> dict[str, object]:
        ranges = {
            name: "{:.3g} to {:.3g}".format(*law.ppf([0.05, 0.95]))
            for name, law in self.laws.items()
        }
        kind = {"oscillator": type(self.oscillator).__name__}
        return kind | {f"{name}, 5% to 95%": ends for name, ends in ranges.items()}
