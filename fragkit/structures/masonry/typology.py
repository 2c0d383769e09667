"""A typology: a class of masonry buildings, with distributions of their sizes and materials."""

from __future__ import annotations

import numbers
from dataclasses import MISSING, fields
from typing import Any

import numpy as np

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit._display import Summarized
from fragkit.errors import InputError, errors_begin_with
from fragkit.structures.masonry.wall import MasonryWall

_METHODS = ("latin", "sobol", "random")


class Typology(Summarized):
    """The parameters of a `MasonryWall`, each a number or a frozen scipy.stats distribution, in SI.

    The distributions are independent. Those of `stories` and `bays` must give whole numbers.
    """

    def __init__(self, **parameters: Any) -> None:
        known = {part.name: part.default for part in fields(MasonryWall)}
        for name in parameters.keys() - known.keys():
            raise checks.unknown("parameter of a MasonryWall", name, known)
        if missing := [n for n, usual in known.items() if usual is MISSING and n not in parameters]:
            raise InputError(f"the typology lacks {', '.join(missing)}")
        self.fixed: dict[str, Any] = {
            n: v for n, v in parameters.items() if isinstance(v, numbers.Real)
        }
        self.laws = {n: checks.law(n, v) for n, v in parameters.items() if n not in self.fixed}
        # An impossible typology is refused here, not later, and an unlikely one is questioned.
        self._at(np.full((1, len(self.laws)), 0.5))

    @property
    def median(self) -> MasonryWall:
        """The building in which every parameter is at its median."""
        return self._drawn(np.full((1, len(self.laws)), 0.5))[0]

    def replace(self, **parameters: Any) -> Typology:
        """The same typology, with other distributions or numbers for these parameters."""
        with checks.unquestioned(but=parameters):
            return Typology(**self.fixed | self.laws | parameters)

    def sample(self, count: int, *, seed: int, method: str = "latin") -> list[MasonryWall]:
        """`count` buildings, by Latin hypercube (``"latin"``), ``"sobol"`` points or ``"random"``.

        The first two cover the distributions evenly, which suits a study. The last suits a mock
        town.
        """
        from scipy.stats import qmc  # Slow to load, so only when it is needed.

        count, rng, size = checks.whole("count", count, 1), checks.generator(seed), len(self.laws)
        checks.one_of("method", method, _METHODS)
        if method == "random" or not size:
            return self._drawn(rng.random((count, size)))
        if method == "latin":
            return self._drawn(qmc.LatinHypercube(size, seed=rng).random(count))
        sobol = qmc.Sobol(size, bits=50, seed=rng).random_base2((count - 1).bit_length())
        return self._drawn(sobol[:count])

    def _drawn(self, quantiles: Floats) -> list[MasonryWall]:
        with checks.unquestioned():  # The tails of a distribution may reach anywhere.
            return self._at(quantiles)

    def _at(self, quantiles: Floats) -> list[MasonryWall]:
        columns = {
            name: law.ppf(quantiles[:, n]) for n, (name, law) in enumerate(self.laws.items())
        }
        walls = []
        for row in range(len(quantiles)):
            drawn: dict[str, Any] = {name: float(column[row]) for name, column in columns.items()}
            drawn |= {n: int(drawn[n]) for n in ("stories", "bays") if drawn.get(n, 0.5) % 1 == 0}
            with errors_begin_with("the typology gave an impossible building:"):
                walls.append(MasonryWall(**self.fixed | drawn))
        return walls

    def _summary(self) -> dict[str, object]:
        spans = {f"{n}, 5% to 95%": law.ppf([0.05, 0.95]) for n, law in self.laws.items()}
        return {name: "{:.3g} to {:.3g}".format(*ends) for name, ends in spans.items()} | self.fixed
