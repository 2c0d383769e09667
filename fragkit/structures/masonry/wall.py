"""A masonry building, as one wall in its own plane that is reduced to an oscillator a mode."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fragkit._checks import Floats
from fragkit._display import Summarized
from fragkit.motions.records import Packed, Record, require_record
from fragkit.structures.masonry.mesh import WallDescription
from fragkit.structures.masonry.modes import WallMode, find_modes
from fragkit.structures.response import Path
from fragkit.structures.structure import Structure


@dataclass(frozen=True, eq=False, repr=False)
class MasonryResponse(Summarized):
    """One run of a `MasonryWall`.

    Attributes
    ----------
    time
        Time, s.
    q
        [mode, step]: each kept mode's coordinate, m.
    roof_displacement
        The modes' sum at the top corner, relative to the ground, m.
    frequency_drop
        1 - sqrt(1 - d) at each step, with d the larger of the first mode's two damage variables.
    """

    time: Floats
    q: Floats
    roof_displacement: Floats
    frequency_drop: Floats
    _shapes: Floats

    def displacement(self, step: int) -> Floats:
        """[x y, node]: the whole wall's displacement at one step, m. It is the sum of q Phi."""
        return np.tensordot(self.q[:, step], self._shapes, 1)

    def _summary(self) -> dict[str, object]:
        return {
            "peak roof displacement [m]": float(np.abs(self.roof_displacement).max()),
            "frequency drop": float(self.frequency_drop[-1]),
        }


@dataclass(frozen=True, repr=False)
class MasonryWall(WallDescription, Summarized, Structure):
    """A wall on a fixed base, with an opening in the middle of each bay of each story.

    As in Capdevielle's lecture, each sideways mode is imposed on the damaging wall, and a
    `Unilateral` oscillator is identified from that push. It cannot fail out of its plane.
    Its demand is ``"frequency_drop"``, a ratio: 0.15 is slight damage, and 0.3 is moderate.

    Each floor's mass is spread over the band under it. Of the first eight modes, those with 1% of
    the mass sideways are kept. A mode is imposed on the strains of self-weight, whose own damage is
    taken to be in the modulus already. Past cracking, a point's stress falls exponentially toward
    half (assumed). The oscillator is fitted up to a drop in frequency of 50% or more.

    Parameters
    ----------
    stories, bays
        The counts of stories and of bays.
    story_height, bay_width, opening_height, opening_width, thickness
        In m. An opening with a side of 0 leaves the wall solid.
    modulus, tensile_strength
        The masonry's modulus and its strength in tension, Pa.
    floor_mass
        What each floor, the roof too, adds to a meter of the wall's length, kg/m.
    density, poisson, damping
        In kg/m³; Poisson's ratio; and each mode's damping ratio.
    element_size
        The longest side, m, of the eight-node elements.
    """

    @cached_property
    def modes(self) -> list[WallMode]:
        """The wall's modes that move 1% of its mass or more sideways, among its first eight."""
        return find_modes(self)

    @cached_property
    def _first(self) -> WallMode:
        """`modes[0]`, which is all that a study needs, and is quicker to find alone."""
        return (find_modes(self, searched=1) or self.modes)[0]

    @property
    def period(self) -> float:  # type: ignore[override]
        """The period of the first sideways mode, s."""
        return 1 / self._first.frequency

    def respond(self, record: Record) -> MasonryResponse:
        """The `MasonryResponse` to `record`: each mode's coordinate in m, and their sum."""
        require_record(record)
        runs = [mode.oscillator.respond(record.scaled(mode.participation)) for mode in self.modes]
        time, nodes = runs[0].time, self.modes[0].nodes
        q = np.array([np.interp(time, run.time, run.displacement) for run in runs])
        shapes, corner = np.array([mode.shape for mode in self.modes]), nodes.sum(axis=0).argmax()
        drop = self._drop(np.maximum.accumulate(np.abs(q[0])))
        return MasonryResponse(time, q, shapes[:, 0, corner] @ q, drop, shapes)

    def _drop(self, reach: Floats) -> Floats:
        # The wall is symmetric, so the larger damage is on the side that went farther.
        return 1 - np.sqrt(1 - self._first.oscillator.damage(reach))

    def demand_names(self) -> list[str]:
        return ["frequency_drop"]

    def peak_demands(self, records: Packed, scales: Floats) -> dict[str, Floats]:
        first = self._first
        peaks = first.oscillator.peak_demands(records, scales * abs(first.participation))
        return {"frequency_drop": self._drop(peaks["displacement"])}

    def demand_paths(
        self, records: Packed, scales: Floats, demand: str
    ) -> tuple[dict[str, Floats], list[Path]]:
        first = self._first
        modal_scales = scales * abs(first.participation)
        peaks, paths = first.oscillator.demand_paths(records, modal_scales, "displacement")
        drops = [Path(step, self._drop(np.maximum.accumulate(np.abs(q)))) for step, q in paths]
        return {"frequency_drop": self._drop(peaks["displacement"])}, drops

    def _summary(self) -> dict[str, object]:
        width, height = self.bays * self.bay_width, self.stories * self.story_height
        return {
            "stories": self.stories,
            "bays": self.bays,
            "size [m]": f"{width:.3g} by {height:.3g}",
            "frequencies [Hz]": ", ".join(f"{mode.frequency:.3g}" for mode in self.modes),
        }
