"""Incremental dynamic analysis that finds its own levels.

After the hunt and fill of Vamvatsikos and Cornell, "Incremental dynamic analysis". The levels are
the rungs of one geometric series, 1% apart, so a search is over whole numbers and a rung names its
run.
"""

import os
from collections.abc import Iterable
from concurrent.futures import Executor

import numpy as np
import pandas as pd

from fragkit import _checks as checks
from fragkit.analysis.analyze import Study
from fragkit.analysis.columns import Part, all_converged, as_table, warn_of_lost_runs
from fragkit.analysis.demands import Demands
from fragkit.analysis.runs import Chunk, Model
from fragkit.analysis.search import (
    REACH,
    RISE,
    Outcomes,
    first_failure,
    hunt,
    next_batch,
    next_rungs,
)
from fragkit.errors import InputError, warn
from fragkit.motions.intensity import parse_intensity
from fragkit.motions.records import Record, Suite, as_suite
from fragkit.structures.structure import Structure
from fragkit.units import G, label_of, labeled

_HIGHEST_PGA = 30 * G  # Assumed: what stands up to this cannot collapse.
_RUNS_PER_CHUNK = 192  # Few, so that each pass of the search is shared among the cores.
_RUNGS = 2 * REACH + 1


class Traces(Demands):
    """The result of `trace_ida`: each record's runs, rising to its first failure."""

    def stripes(self, demand: str, threshold: float) -> tuple[pd.Series, pd.Series, pd.Series]:
        """The levels, failures and trials, read off the records' curves at 20 shared levels.

        The runs themselves cannot be counted, since their levels were chosen by their outcomes.
        """
        capacities, censored = self.capacities(demand, threshold)
        highest = capacities[censored].min() if censored.any() else 1.1 * capacities.max()
        levels = np.geomspace(capacities.min() / 1.1, highest, 20)
        failures = np.searchsorted(np.sort(capacities[~censored]), levels, side="right")
        counts = pd.DataFrame({"failures": failures, "trials": len(capacities)})
        return labeled(pd.Series(levels), label_of(self.im)), counts["failures"], counts["trials"]


def trace_ida(
    structure: Structure | Model,
    suite: Record | Iterable[Record],
    im: str = "PGA",
    executor: Executor | None = None,
    checkpoint: str | os.PathLike | None = None,
    *,
    until: float | None = None,
    demand: str | None = None,
    coarse: bool = False,
    progress: bool = True,
) -> Demands:
    """Scale each record up to its first collapse, which is found to 1%, and trace the way there.

    Near its collapse an oscillator, or a building that one stands for, is run every 8% of
    intensity. A frame or a function gets about 20 runs a record, 17% apart there. A narrower range
    of collapse can be missed. Each record has levels of its own, so fit the result through
    `Demands.capacities`.

    The search starts from the suite's median intensity. A record that stands at a PGA of 30 g
    (assumed) is censored.

    Parameters
    ----------
    structure, im, executor, checkpoint, progress
        As in `analyze`. A run has collapsed if a demand is NaN or infinite.
    until, demand
        For a structure that cannot collapse: stop where `demand` reaches `until`, which is in its
        unit. The demand is by default the structure's first.
    coarse
        Only hunt, in steps of a factor of 1.9. That takes a few runs a record, and shows
        where levels are needed.

    Returns
    -------
    Demands
        Each record's runs, from its lowest intensity up to its first failure, with the intensity in
        SI.

    Examples
    --------
    This oscillator moves 0.047 m for each m/s² of a sudden load, so 0.1 m takes 2.13 m/s².

    >>> import fragkit as fk
    >>> step = fk.Record([1.0] * 201, dt=0.01)
    >>> runs = fk.trace_ida(fk.Linear(1.0, 0.05), [step], "PGA", until=0.1, progress=False)
    >>> capacities, censored = runs.capacities("displacement", 0.1)
    >>> capacities.round(2).tolist()
    [2.13]
    """
    # Simulated records are made once here, and not again for each run.
    suite, measure = Suite(as_suite(suite)), parse_intensity(im)
    study = Study(structure, suite, measure, executor, progress)
    until = None if until == np.inf else until  # The limit of collapse.
    if until is None and demand is not None:
        raise InputError(f"give until=, the value of {demand} at which to stop")
    limit = np.inf if until is None else checks.positive("until", until)
    ladder = _Ladder(study)
    if checkpoint is not None:
        study.resume(checkpoint, {"traced from": ladder.start}, _RUNGS)

    search = next_batch if study.runs_per_chunk >= _RUNS_PER_CHUNK else next_rungs
    search = hunt if coarse else search
    outcomes: list[Outcomes] = [{} for _ in ladder.tops]
    done: list[tuple[int, int]] = []
    parts: list[Part] = []
    while wanted := [(n, k) for n, top in enumerate(ladder.tops) for k in search(outcomes[n], top)]:
        fresh = study.run(ladder.chunks(wanted))
        failed = np.concatenate([_failed(part, demand, limit) for part in fresh])
        for (record, rung), outcome in zip(wanted, failed.tolist(), strict=True):
            outcomes[record][rung] = outcome
        done, parts = done + wanted, parts + fresh

    ends = [first_failure(each) for each in outcomes]
    _check_ends(ends, suite, until)
    table = as_table(np.array([record for record, _ in done]), parts)
    table = table[[rung <= ends[record] for record, rung in done]]
    if until is not None:
        warn_of_lost_runs(int(np.sum(~table["converged"])), len(table))
    return Traces(table.sort_values(["record", measure.label]), measure.label)


class _Ladder:
    """The levels of a search. Rung k is at start * RISE**k, from the suite's median intensity."""

    def __init__(self, study: Study) -> None:
        records, self._power = study.suite.packed(), study.measure.power
        self._study = study
        self._own = study.measure.scales(records, np.ones(1))[:, 0] ** -self._power
        self.start = float(f"{np.median(self._own):.2g}")
        highest = self._own * (_HIGHEST_PGA / records.pga) ** self._power
        tops = np.log(highest / self.start) / np.log(RISE)
        self.tops: list[int] = np.clip(tops, 0, REACH).astype(int).tolist()

    def chunks(self, wanted: list[tuple[int, int]]) -> list[Chunk]:
        """The runs for these pairs of a record and a rung."""
        records, rungs = np.transpose(wanted)
        rows = (records * _RUNGS + rungs + REACH).tolist()
        levels = np.array([[self.start * RISE**rung] for _, rung in wanted])
        scales = (levels / self._own[records, None]) ** (1 / self._power)
        size, suite = min(self._study.runs_per_chunk, _RUNS_PER_CHUNK), self._study.suite
        spans = (slice(first, first + size) for first in range(0, len(wanted), size))
        return [Chunk(rows[s], suite[records[s]], levels[s], scales[s]) for s in spans]


def _failed(part: Part, demand: str | None, limit: float) -> np.ndarray:
    _, demands = part
    name = next(iter(demands)) if demand is None else demand
    checks.one_of("demand", name, demands)
    return ~all_converged(demands) | (demands[name] >= limit)


def _check_ends(ends: list[float], suite: Suite, until: float | None) -> None:
    """Refuse, or warn of, searches that left the range. `ends` has each one's first failure."""
    if fallen := [suite[n].name for n, end in enumerate(ends) if end == -REACH]:
        raise InputError(
            f"the structure fails under {checks.some(fallen)} however weak the shaking; "
            "check that it stands at rest, and any until="
        )
    standing = [suite[n].name for n, end in enumerate(ends) if end == np.inf]
    fails = "collapse" if until is None else f"reach {until:g}"
    fact = f"the structure does not {fails} by a PGA of {_HIGHEST_PGA / G:g} g"
    if len(standing) == len(ends):
        advice = "give until=, a demand to stop at" if until is None else "check the unit of until="
        raise InputError(f"{fact}; {advice}")
    if standing:
        warn(
            "censored-capacities",
            f"under {checks.some(standing)}, {fact}; those capacities are censored",
        )
