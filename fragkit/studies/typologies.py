"""The fragility of a typology, or class of buildings, and where its dispersion comes from."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, fields
from functools import cached_property, partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit._display import Summarized
from fragkit.analysis.chunks import run_chunks
from fragkit.errors import InputError
from fragkit.fitting.ida import fit_ida
from fragkit.fitting.surveys import Shaking, Town
from fragkit.fragility.curves import Lognormal
from fragkit.fragility.model import FragilityModel
from fragkit.motions.records import (
    Packed,
    Record,
    as_suite,
    question_acceleration,
    require_record,
)
from fragkit.structures.masonry.wall import MasonryWall

_MEASURE = "PGA [m/s2]"
_LIMITS = (0.15, 0.30)
_LEVELS = np.geomspace(0.3, 30, 32)


@dataclass(frozen=True, eq=False, repr=False)
class TypologyStudy(Summarized):
    """The result of `study_typology`. Intensities are PGA in m/s².

    Attributes
    ----------
    buildings, limits
        The walls, and the drops in frequency as ratios, as they were given.
    capacities
        [limit, building, record]: the PGA at which the drop in frequency, EFDO, first reaches the
        limit.
    """

    buildings: Sequence[MasonryWall]
    limits: Floats
    capacities: Floats

    @property
    def states(self) -> list[str]:
        """A name for each limit."""
        return [f"{100 * limit:g}% drop" for limit in self.limits]

    @cached_property
    def curves(self) -> list[FragilityModel]:
        """Each building's curves, fitted to its capacities."""
        by_building = self.capacities.swapaxes(0, 1)
        return [
            FragilityModel([fit_ida(c, measure=_MEASURE) for c in one], self.states)
            for one in by_building
        ]

    @property
    def typology(self) -> FragilityModel:
        """The curves of a building drawn at random, under a record drawn at random."""
        pairs = zip(self._medians, self.dispersion["total"], strict=True)
        return FragilityModel([Lognormal(a, beta, _MEASURE) for a, beta in pairs], self.states)

    @cached_property
    def _medians(self) -> Floats:
        return np.exp(np.log(self.capacities).mean(axis=(1, 2)))

    @cached_property
    def dispersion(self) -> pd.DataFrame:
        """The deviation of ln(capacity), split by a two-way analysis of variance.

        ``buildings`` is what a building keeps under every record, ``records`` what a record does
        to every building, and ``interaction`` the rest. Their squares add up to the total's.
        """
        x = np.log(self.capacities)
        by_building, by_record = x.mean(axis=2, keepdims=True), x.mean(axis=1, keepdims=True)
        rest = x - by_building - by_record + x.mean(axis=(1, 2), keepdims=True)
        buildings, records = x.shape[1:]
        interaction = np.sum(rest**2, axis=(1, 2)) / ((buildings - 1) * (records - 1))
        # A mean over a few records or buildings still holds a little of the interaction.
        variances = {
            "buildings": by_building.var(axis=(1, 2), ddof=1) - interaction / records,
            "records": by_record.var(axis=(1, 2), ddof=1) - interaction / buildings,
            "interaction": interaction,
        }
        table = pd.DataFrame(variances, index=self.states).clip(lower=0)
        return table.assign(total=table.sum(axis=1)) ** 0.5

    def ranking(self, state: int | str = -1) -> pd.DataFrame:
        """The parameters that drive the buildings' medians, the strongest first.

        `state` is one of `states`, or its position; by default the last.
        ``elasticity`` is the slope of ln(median) on the parameter's logarithm, from a regression
        on all of them. ``share`` is the part of the variance between buildings that it explains.
        """
        count = len(self.states)
        if state not in [*self.states, *range(-count, count)] or isinstance(state, float):
            raise checks.unknown("state", state, self.states)
        place = self.states.index(state) if isinstance(state, str) else state
        names = [part.name for part in fields(MasonryWall)]
        rows = [{name: getattr(one, name) for name in names} for one in self.buildings]
        table = pd.DataFrame(rows)
        table = table.loc[:, table.nunique() > 1]
        if table.empty:
            raise InputError("the buildings are all alike, so there is nothing to rank")
        if len(table) < table.shape[1] + 3 or (table <= 0).any(axis=None):
            raise InputError(
                f"ranking needs {table.shape[1] + 3} buildings, and parameters above 0"
            )
        x, y = np.log(table) - np.log(table).mean(), np.log(self.capacities[place]).mean(axis=1)
        slopes = np.linalg.lstsq(x, y - y.mean())[0]
        shares = slopes * (x.T @ (y - y.mean())) / np.sum((y - y.mean()) ** 2)  # They add up to R².
        ranked = pd.DataFrame({"elasticity": slopes, "share": shares})
        return ranked.sort_values("share", ascending=False)

    def compare(self, counts: ArrayLike, pga: float, level: float = 0.9) -> pd.DataFrame:
        """How many of a survey's buildings reached each state, beside the prediction at `pga`.

        `counts` is how many ended in each state, the undamaged first. The range holds `level` of
        the towns that one record of this PGA, m/s², would leave.
        """
        pga = checks.positive("pga", pga)
        question_acceleration("pga", pga)
        return self._town(True).compare(counts, pga, level).set_axis(self.states)

    def infer_pga(self, counts: ArrayLike, level: float = 0.9, *, shared: bool = True) -> Shaking:
        """The PGA, m/s², that a town felt, from its count of buildings in each state.

        `counts` starts with the undamaged. The interval allows for all the buildings having felt
        one record, unless `shared` is false, which makes it far too narrow.
        """
        return self._town(shared).infer(counts, level)

    def _town(self, shared: bool) -> Town:
        split, (buildings, records) = self.dispersion, self.capacities.shape[1:]
        if not shared:
            return Town(self._medians, split["total"].to_numpy(), 0.0, np.inf)
        # The study's own medians are a little off too, and that is common to the whole town.
        common = split["records"] ** 2 * (1 + 1 / records) + split["buildings"] ** 2 / buildings
        own = np.hypot(split["buildings"], split["interaction"]).to_numpy() + 1e-9
        return Town(self._medians, own, float(np.sqrt(common.mean())), records - 1)

    def _summary(self) -> dict[str, object]:
        sizes = dict(zip(("buildings", "records"), self.capacities.shape[1:], strict=True))
        rows = zip(self.states, self._medians, self.dispersion["total"], strict=True)
        return sizes | {state: f"median {a:.3g} m/s², beta {beta:.2f}" for state, a, beta in rows}


def study_typology(
    buildings: Iterable[MasonryWall],
    suite: Iterable[Record],
    limits: ArrayLike = _LIMITS,
    levels: ArrayLike | None = None,
    *,
    executor: Executor | None = None,
    progress: bool = True,
) -> TypologyStudy:
    """Scale every record up under every building, until its frequency drops by each limit.

    `levels` are PGA in m/s², by default 32 from 0.3 to 30, and must bracket every capacity.
    `executor` and `progress` are as in `analyze`.

    Returns
    -------
    TypologyStudy
        The `capacities` as PGA in m/s², each building's `curves`, the whole `typology`'s, and the
        parts of its `dispersion`.
    """
    walls, drops, records = _walls(buildings), _limits(limits), as_suite(suite).packed()
    ladder = _LEVELS if levels is None else np.unique(checks.positives("levels", levels))
    question_acceleration("the lowest level", ladder[0])
    if min(len(walls), len(records.pga)) < 3:
        raise InputError("a typology's study needs 3 or more buildings, and 3 or more records")
    checks.require(records.pga > 0, "the PGA of suite", records.pga, "be above 0")
    work = partial(_capacities, records, ladder, drops)
    runs = [len(ladder) * len(records.pga)] * len(walls)
    each = run_chunks(work, walls, runs, executor=executor, threaded=True, progress=progress)
    return TypologyStudy(walls, drops, np.stack(each, axis=1))


def simulate_survey(
    buildings: Iterable[MasonryWall], record: Record, limits: ArrayLike = _LIMITS
) -> pd.Series:
    """Shake all of `buildings` with one `record`, and count those that end in each state.

    Returns
    -------
    pandas.Series
        The count of buildings in each state, the undamaged first. The states start at `limits`,
        which are drops in frequency as ratios.
    """
    require_record(record)
    walls, drops, packed = _walls(buildings), _limits(limits), as_suite(record).packed()
    found = [wall.peak_demands(packed, np.ones((1, 1)))["frequency_drop"][0] for wall in walls]
    names = [f"under {100 * drops[0]:g}%", *(f"{100 * drop:g}% drop" for drop in drops)]
    counts = np.bincount(np.digitize(found, drops), minlength=len(names))
    return pd.Series(counts, names, name="simulated survey")


def _walls(buildings: Iterable[MasonryWall]) -> list[MasonryWall]:
    walls = list(buildings) if isinstance(buildings, Iterable) else []
    if not walls or not all(isinstance(wall, MasonryWall) for wall in walls):
        raise InputError("buildings must be a list of walls, such as typology.sample(200, seed=1)")
    return walls


def _limits(limits: ArrayLike) -> Floats:
    drops = checks.positives("limits", limits)
    checks.require(drops <= 0.5, "limits", drops, "be a drop of at most 0.5 (0.15 for 15%)")
    return drops[checks.ascending("limits", drops)]


def _capacities(records: Packed, levels: Floats, limits: Floats, wall: MasonryWall) -> Floats:
    """The wall's capacities[limit, record], m/s², interpolated in ln(PGA) between levels."""
    drops = wall.peak_demands(records, levels / records.pga[:, None])["frequency_drop"]
    drops, found = drops.reshape(-1, len(levels)), []
    for limit in limits:
        if drops[:, 0].max() >= limit:
            raise InputError(
                f"a building reaches {limit:g} at {levels[0]:g} m/s²; add lower levels, "
                "and give them in m/s², not gal"
            )
        if drops.max(axis=1).min() < limit:
            raise InputError(
                f"a building is short of {limit:g} at {levels[-1]:g} m/s²; add higher levels, "
                "and give them in m/s², not g"
            )
        above, rows = np.argmax(drops >= limit, axis=1), np.arange(len(drops))
        low, high = drops[rows, above - 1], drops[rows, above]
        way_up = (limit - low) / (high - low)
        found.append(levels[above - 1] * (levels[above] / levels[above - 1]) ** way_up)
    return np.array(found)
