"""The damage that one earthquake does to an exposure, by Monte Carlo simulation: lesson 14.

Each draw has two steps. It draws one ground-motion field. Then, given the IM at its place, it draws
the state of each building independently. Nearly all the variability comes from the first step.
"""

import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from fragkit import _checks as checks
from fragkit._checks import Floats, Integers
from fragkit._display import Summarized
from fragkit._jit import inlined, kernel
from fragkit.errors import InputError
from fragkit.fragility.curves import Curve
from fragkit.fragility.model import FragilityModel, as_model, in_measure
from fragkit.regions import tables
from fragkit.regions.shaking import ShakingMap, require_shaking
from fragkit.risk.loss import checked_loss_ratios, warn_if_crossed

_BLOCK = 50_000  # Draws times rows. A thread holds only so many at once.
_MOST_THREADS = 4


@kernel
def draw_reaching(buildings: Integers, P: Floats, generator: np.random.Generator) -> Floats:
    """How many of each row's buildings reach each state, given P[state, row, draw] of reaching it.

    Of the buildings that reached one state, each goes on to the next with the chance P_next / P.
    """
    reaching = np.zeros(P.shape)
    for row, draw in np.ndindex(*P.shape[1:]):
        count, before = int(buildings[row]), 1.0
        for state in range(len(P)):
            if count == 0:
                break
            count = _binomial(count, P[state, row, draw] / before, generator)
            reaching[state, row, draw], before = count, P[state, row, draw]
    return reaching


@inlined
def _binomial(n: int, p: float, generator: np.random.Generator) -> int:
    """A binomial draw. For a small mean, adding up the probabilities of 0, 1, 2 ... is quickest."""
    q = min(p, 1 - p)
    if n * q > 100:
        return generator.binomial(n, p)
    k, left, term = 0, generator.random(), (1 - q) ** n
    while left > term and k < n:
        left -= term
        term *= q * (n - k) / ((1 - q) * (k + 1))
        k += 1
    return k if p <= 0.5 else n - k


@dataclass(frozen=True, eq=False, repr=False)
class Damage(Summarized):
    """The result of `scenario_damage`.

    It keeps each draw's totals. A result by place repeats the same draws from their seed.

    Attributes
    ----------
    exposure
        For each row: the positions of its ``place`` and its ``class``, its ``buildings``, and the
        ``value`` of one of them.
    """

    shaking: ShakingMap
    models: Sequence[FragilityModel]
    exposure: pd.DataFrame
    count: int
    seed: int
    exact: bool

    def _draw(self, count: int, generator: np.random.Generator) -> Floats:
        """The buildings that reach each state, as ``[state, row, draw]``."""
        place, kind, buildings = self.exposure[["place", "class", "buildings"]].to_numpy().T
        fields = self.shaking.sample(count, seed=int(generator.integers(2**63)))
        if self.exact:
            fields[:] = np.exp(self.shaking.log_median)
        P = np.empty((len(self.states), len(place), count))
        for number, model in enumerate(self.models):
            im, worse = fields.T[place[kind == number]], 0.0
            for state in reversed(range(len(model))):  # Where curves cross, the worse one governs.
                P[state, kind == number] = worse = np.maximum(model[state](im), worse)
        return draw_reaching(buildings.astype(np.int64), P, generator)

    @property
    def states(self) -> tuple[str, ...]:
        """The names of the damage states, which all classes share."""
        return self.models[0].states

    def reaching(self, state: str, by_place: bool = False) -> Any:
        """The number of buildings in `state` or a worse one.

        Returns
        -------
        An array with a number for each draw or, `by_place`, a table with a column for each place.
        """
        checks.one_of("state", state, self.states)
        counted = np.eye(len(self.states))[self.states.index(state)]
        return self._sums(counted, False, by_place).astype(int)

    def loss(self, loss_ratios: ArrayLike, by_place: bool = False) -> Any:
        """The sum, over all buildings, of the value times the loss ratio of the building's state.

        Returns
        -------
        An array with a loss for each draw or, `by_place`, a table with a column for each place.
        It is in the unit of the exposure's ``value``. Without that column, a building is worth 1.
        """
        steps = np.diff(checked_loss_ratios(loss_ratios, len(self.states)), prepend=0)
        return self._sums(steps, True, by_place)

    def _sums(self, of_states: Floats, valued: bool, by_place: bool) -> Any:
        if not by_place:
            return self._totals[:, int(valued)] @ of_states
        of_rows = self.exposure["value"] if valued else np.ones(len(self.exposure))
        place, names = self.shaking.places.index[self.exposure["place"]].factorize()
        adding = csr_array((of_rows, (np.arange(len(place)), place)))  # [row, place]
        sums = self._all_draws(lambda block: block.T @ of_states @ adding)
        return pd.DataFrame(sums, columns=names.rename("place")).rename_axis("draw")

    @cached_property
    def _totals(self) -> Floats:
        """``[draw, 2, state]``: the number of buildings that reach each state, and their value."""
        of_rows = np.array([np.ones(len(self.exposure)), self.exposure["value"]])
        return self._all_draws(lambda block: (of_rows @ block).T)

    def _all_draws(self, total: Callable[[Floats], Floats]) -> Floats:
        """Make the draws in blocks, each with its own seed, and keep only the `total` of each."""
        size = max(1, _BLOCK // len(self.exposure))
        counts = np.diff([*range(0, self.count, size), self.count]).tolist()
        generators = checks.generator(self.seed).spawn(len(counts))
        with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as threads:
            totals = threads.map(lambda *block: total(self._draw(*block)), counts, generators)
            return np.concatenate(list(totals))

    def _summary(self) -> dict[str, object]:
        facts: dict[str, object] = {"buildings": f"{self.exposure['buildings'].sum():,}"}
        for state in self.states:
            low, high = np.percentile(reached := self.reaching(state), [5, 95])
            span = f"90% of draws from {low:,.0f} to {high:,.0f}"
            facts[f"{state} or worse"] = f"mean {reached.mean():,.0f}, {span}"
        return facts


def scenario_damage(
    shaking: ShakingMap,
    models: Mapping[Any, Curve | Sequence[Curve]],
    exposure: tables.Source,
    count: int = 2000,
    *,
    seed: int,
    exact: bool = False,
) -> Damage:
    """The distribution of one earthquake's damage and loss. The curves are taken as known.

    Parameters
    ----------
    shaking
        From `Earthquake.shaking`.
    models
        A `FragilityModel` for each class, all with the same states, in the shaking's measure.
    exposure
        A table or a file, with ``place``, ``class``, ``buildings``, and perhaps the ``value`` of
        one building, in any currency.
    count
        The number of draws.
    exact
        Use the median shaking in every draw. This is for comparison: it makes the damage seem far
        more certain than it is.

    Returns
    -------
    A `Damage`, whose `reaching` gives buildings, and whose `loss` is in the unit of ``value``.

    Examples
    --------
    >>> import fragkit as fk
    >>> town = {"place": ["Onna"], "x_km": [0], "y_km": [0], "vs30": [400]}
    >>> shaking = fk.Earthquake(6, (0, 5)).shaking(town)
    >>> model = fk.FragilityModel([fk.Lognormal(shaking.median["Onna"], 0.6, "PGA [g]")], ["D3"])
    >>> exposure = {"place": ["Onna"], "class": ["stone"], "buildings": [100]}
    >>> damage = fk.scenario_damage(shaking, {"stone": model}, exposure, 20_000, seed=1)
    >>> print(round(damage.reaching("D3").mean()))
    50
    """
    require_shaking(shaking)
    if not isinstance(models, Mapping):
        raise InputError("models must be a dict with a model for each class, as from fit_survey")
    table = tables.table_of(exposure, "exposure")
    used, kind = np.unique(tables.matched(table, "class", models, "model"), return_inverse=True)
    rows = pd.DataFrame({"place": tables.matched(table, "place", shaking.places.index, "shaking")})
    rows["class"], rows["value"] = kind, 1.0
    rows["buildings"] = tables.buildings(table, tables.column(table, "buildings"))
    if table.matching("value"):
        rows["value"] = table.numbers(heading := tables.column(table, "value"))
        table.require(rows["value"] >= 0, heading, "be 0 or more")
    known = table.matching("place|class|buildings|value")
    tables.close(table, [name for name in table.frame if name not in known])

    chosen = [as_model(model) for number, model in enumerate(models.values()) if number in used]
    if len(states := {model.states for model in chosen}) > 1:
        raise InputError(f"the classes must have the same states, not {checks.some(states, 2)}")
    if not all(model.measure for model in chosen):
        raise InputError(
            f"a model has no measure; give its curves one, such as {shaking.measure!r}"
        )
    chosen = [
        FragilityModel([in_measure(curve, shaking.measure) for curve in model], model.states)
        for model in chosen
    ]
    for model in chosen:
        warn_if_crossed(model, np.exp(shaking.log_median))
    count, seed = checks.whole("count", count, 1), checks.whole("seed", seed, 0)
    return Damage(shaking, chosen, rows, count, seed, exact)
