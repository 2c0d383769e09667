"""Monte Carlo on a shear-wall building, counted as Tanaka, Yashiro, Fukushima and Kai count it."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.analysis.chunks import run_chunks
from fragkit.motions.artificial import artificial_motions
from fragkit.motions.records import Suite
from fragkit.motions.target import TargetSpectrum, default_target
from fragkit.structures.walls.building import WallBuilding, draw_properties, model_of
from fragkit.structures.walls.model import WallModel
from fragkit.units import labeled

_CHUNK = 20


@dataclass(frozen=True, eq=False, repr=False)
class FailureCounts:
    """The result of `count_failures`.

    Attributes
    ----------
    levels
        PGA, m/s².
    wall_times, story_times
        [sample, level, wall or story]: when it failed, s, or infinity if it never did.
    """

    levels: Floats
    wall_times: Floats
    story_times: Floats
    _building: WallBuilding

    def stripes(
        self, story: int | None = None, *, first_wall: bool = False
    ) -> tuple[pd.Series, Floats, int]:
        """The levels, the failures and the samples: the arguments of `fit_stripes`.

        The failures are the building's, or those of one `story`, counted from 1 and to the end of
        each run. With `first_wall`, any one wall's failure counts, in place of a whole story's.
        """
        members = model_of(self._building).members
        if story is not None:
            checks.number("story", checks.whole("story", story, 1), 1, len(members))
            members = [members[story - 1]]
        rule, failed = np.any if first_wall else np.all, np.isfinite(self.wall_times)
        failures = np.any([rule(failed[..., walls], axis=2) for walls in members], axis=0)
        return labeled(pd.Series(self.levels), "PGA [m/s2]"), failures.sum(axis=0), len(failed)

    @property
    def table(self) -> pd.DataFrame:
        """The counts as in the paper's Table 1: only what failed up to a run's first lost story.

        There is a row for each level and story, and a column for each stick's wall.
        """
        end = self.story_times.min(axis=2, keepdims=True)
        stories, walls = (
            (np.isfinite(times) & (times <= end)).sum(axis=0)
            for times in (self.story_times, self.wall_times)
        )
        rows = []
        for n, (level, system) in enumerate(zip(*self.stripes()[:2], strict=True)):
            for story, members in reversed(list(enumerate(model_of(self._building).members))):
                sticks = {f"stick {self._building.walls[w].stick}": walls[n, w] for w in members}
                counts = {"system": system, "whole story": stories[n, story], **sticks}
                rows.append({"PGA [gal]": round(100 * level, 6), "story": story + 1, **counts})
        return pd.DataFrame(rows).convert_dtypes().set_index("PGA [gal]")

    def __repr__(self) -> str:
        return repr(self.table)

    def _repr_html_(self) -> str:
        return self.table.to_html(na_rep="")


def count_failures(
    building: WallBuilding,
    levels: ArrayLike,
    samples: int,
    spectrum: TargetSpectrum | None = None,
    *,
    seed: int,
    duration: float = 15.0,
    executor: Executor | None = None,
    progress: bool = True,
) -> FailureCounts:
    """Run `samples` random buildings, each under an artificial motion of its own, at each level.

    `levels` are PGA in m/s². `spectrum` and `duration` are as in `response_factors`, and
    `executor` and `progress` as in `analyze`. There is no modeling uncertainty in the result.

    Returns
    -------
    FailureCounts
        When each wall and each story failed in each run, s. Its `stripes` count the failures at
        each PGA, m/s², for `fit_stripes`.
    """
    model = model_of(building)
    ladder, samples = checks.positives("levels", levels), checks.whole("samples", samples, 1)
    checks.require(ladder <= 200, "levels", ladder, "be in m/s², of which one is 100 gal")
    question_pga("levels", ladder)
    target = default_target(spectrum, 1.0)
    motions = artificial_motions(target, samples, seed=seed, duration=duration)
    # A seed of its own, or the walls would be drawn from the first motion's numbers.
    drawn = np.stack(draw_properties(building, samples, int(seed) + 2**64), axis=1)
    chunks = [(drawn[n : n + _CHUNK], motions[n : n + _CHUNK]) for n in range(0, samples, _CHUNK)]
    runs, work = [len(ladder) * len(some) for some, _ in chunks], partial(_times, model, ladder)
    walls = np.concatenate(
        run_chunks(work, chunks, runs, executor=executor, threaded=True, progress=progress)
    )
    stories = np.stack([walls[..., members].max(axis=2) for members in model.members], axis=2)
    return FailureCounts(ladder, walls, stories, building)


def question_pga(name: str, levels: Floats | float) -> None:
    """Warn of a PGA above 10 g, which is over twice the largest on record."""
    checks.question(name, levels, "m/s²", high=100, others={"gal": 0.01})


def _times(median: WallModel, levels: Floats, chunk: tuple[Floats, Suite]) -> Floats:
    """When each wall failed, s, as [sample, level, wall]."""
    times = []
    for (strength, ductility), motion in zip(*chunk, strict=True):
        model = replace(median, concrete_strength=strength, ductility=ductility)
        times.append([model.run(motion.scaled(level)).failure_times for level in levels])
    return np.array(times)
