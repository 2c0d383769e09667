"""Find out whether a checkpoint's runs came from this function, by doing a few of them again.

No digest of code can tell, since a function may depend on anything: a class, a library, a file.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from fragkit._checks import Floats, some
from fragkit.analysis.checkpoint import Checkpoint, Finished, earthquake_of
from fragkit.analysis.columns import Columns, Part
from fragkit.analysis.runs import Chunk
from fragkit.analysis.settings import settings_of
from fragkit.errors import warn
from fragkit.motions.records import Suite

_REPEATS = 4
_ROUNDING = 1e-6  # A smaller relative gap is no change.
_SLIGHT = 1e-3  # A function may vary by this much with no warning.
_SCATTERS = 10  # A gap of more times the function's own variability is a change.

Run = Callable[[list[Chunk]], list[Part]]


def verify_checkpoint(
    store: Checkpoint, function: object, chunk_of: Callable[[int], Chunk], run: Run
) -> None:
    """Refuse `store` unless `function`, which `run` calls, still gives its runs.

    Runs that were lost, or that named their demands wrongly, are dropped, to be done again.

    If a record's magnitude or distance has changed, its strongest run is compared too. Version 1
    holds neither, so the function is called once on a record without them; if that changes the
    result, one run of every record is compared.
    """
    before = store.new_settings
    store.keep_only(lambda finished: finished.converged)
    _drop_misnamed(store, chunk_of, run)
    if not store.finished:
        return
    rows = _rows_to_repeat(store.finished)
    rows += _rows_of_other_earthquakes(store.finished, chunk_of, run, skip=rows)
    _compare(store, rows, [chunk_of(row) for row in rows], run)
    # What those runs have altered, such as a count of calls, is no setting.
    steady = dict(before.items() & settings_of(function).items())
    changed = sorted(
        name for name in steady if store.settings.get(name) not in (None, steady[name])
    )
    if changed:
        warn(
            "function-changed",
            f"the function, or a value that it uses, has changed since {store.path} was written "
            f"({some(changed)}). It still gives the same demands for {len(rows)} of the finished "
            "runs, so all are kept; use a new checkpoint if the change bears on the others",
        )


def _drop_misnamed(store: Checkpoint, chunk_of: Callable[[int], Chunk], run: Run) -> None:
    """Where runs disagreed on the names of the demands, the function as it is now decides."""
    names = {row: frozenset(each.demands) for row, each in store.finished.items()}
    votes = Counter(names.values())
    if len(votes) > 1 or (votes and store.names_disputed):
        typical = max(names, key=lambda row: votes[names[row]])
        ((_, now),) = run([chunk_of(typical)])
        store.keep_only(lambda finished: finished.demands.keys() == now.keys())


def _rows_to_repeat(finished: dict[int, Finished]) -> list[int]:
    """A few runs from the most severe to the mildest, of different records where there are any.

    Strength shows in a severe run, and stiffness and damping in a mild one.
    """
    rows = sorted(finished)
    severity = np.abs(_table([finished[row].demands for row in rows]))
    severity /= np.maximum(severity.max(axis=0), np.finfo(float).tiny)
    ranked = [rows[n] for n in np.argsort(-severity.sum(axis=1), kind="stable")]
    chosen = [ranked[0]]
    bands = np.array_split(ranked[:0:-1], _REPEATS - 1)
    for band in (band.tolist() for band in bands if len(band)):
        seen = {finished[row].record for row in chosen}
        chosen.append(next((row for row in band if finished[row].record not in seen), band[0]))
    for row in ranked:  # One run of each version of the function that wrote here.
        if finished[row].function not in {finished[other].function for other in chosen}:
            chosen.append(row)
    return chosen


def _rows_of_other_earthquakes(
    finished: dict[int, Finished], chunk_of: Callable[[int], Chunk], run: Run, skip: list[int]
) -> list[int]:
    """The strongest run of each record whose magnitude or distance may have changed."""
    by_scale = sorted(finished, key=lambda row: finished[row].runs["scale"].item())
    strongest = {finished[row].record: row for row in by_scale}
    rows = [row for row in strongest.values() if row not in skip]
    changed = [
        row for row in rows if finished[row].earthquake not in (None, earthquake_of(chunk_of(row)))
    ]
    # Version 1 did not note earthquakes. That matters only to a function that looks at them.
    unknown = [row for row in rows if finished[row].earthquake is None]
    if unknown and _looks_at_earthquakes(chunk_of(skip[0]), finished[skip[0]], run):
        return changed + unknown
    return changed


def _looks_at_earthquakes(chunk: Chunk, finished: Finished, run: Run) -> bool:
    if earthquake_of(chunk) == [None, None]:
        return False
    bare = Suite([replace(chunk.suite[0], magnitude=None, distance_km=None)])
    try:
        ((_, now),) = run([chunk._replace(suite=bare)])
        before, after = _table([finished.demands, now])
    except Exception:  # It cannot do without them.
        return True
    return bool(_gaps(before, after).max() > _ROUNDING)


def _compare(store: Checkpoint, rows: list[int], chunks: list[Chunk], run: Run) -> None:
    """Repeat the runs at `rows`, and refuse `store` if their demands have changed."""
    finished = [store.finished[row] for row in rows]
    names = list(finished[0].demands)

    def again() -> Floats:
        demands = [demands for _, demands in run(chunks)]
        for each, now in zip(finished, demands, strict=True):
            if now.keys() != each.demands.keys():
                raise store.refusal(
                    f"the function now gives other demands for {each.name!r}: "
                    f"{list(now)}, where it gave {names}"
                )
        return _table(demands, names)

    before, now = _table([each.demands for each in finished], names), again()
    gaps = _gaps(before, now)
    if gaps.max() <= _ROUNDING:
        return
    # Either the function has changed, or it does not repeat itself exactly. More runs tell which.
    repeats = [_gaps(now, again()) for _ in range(math.ceil(_REPEATS / len(rows)))]
    scatter = np.max(repeats, axis=(0, 1))
    unexplained = np.where(gaps > np.maximum(_SCATTERS * scatter, _ROUNDING), gaps, 0)
    if unexplained.any():
        n, demand = np.unravel_index(unexplained.argmax(), gaps.shape)
        raise store.refusal(
            f"the function now gives other demands for {finished[n].name!r}: {names[demand]} is "
            f"{now[n, demand]:.7g}, where it was {before[n, demand]:.7g}"
        )
    if gaps.max() > _SLIGHT:
        warn(
            "function-not-repeatable",
            f"the function's {names[scatter.argmax()]} differs by {scatter.max():.1%} between "
            f"two calls on one record, which could hide a change since {store.path} was written. "
            "The finished runs are kept; seed what is random, so that they can be checked",
        )


def _table(demands: list[Columns], names: Iterable[str] = ()) -> Floats:
    """The demands of single runs, as one array[run, demand]."""
    names = list(names or demands[0])
    return np.array([[each[name].item() for name in names] for each in demands])


def _gaps(first: Floats, second: Floats) -> Floats:
    """Relative differences. The difference between a number and a lost run is 1."""
    size = np.maximum(np.abs(first), np.abs(second))
    with np.errstate(invalid="ignore"):
        gaps = np.abs(first - second) / np.where(size > 0, size, 1)
    return np.where(np.isfinite(gaps), gaps, np.isfinite(first) != np.isfinite(second))
