"""What the analyses of a frame give. Floors and stories are counted from the bottom."""

from dataclasses import dataclass

import numpy as np

from fragkit._checks import Floats
from fragkit._display import Summarized


@dataclass(frozen=True, eq=False, repr=False)
class Modes(Summarized):
    """Elastic modes, the slowest first.

    Attributes
    ----------
    periods
        In s.
    shapes
        The displacement[floor, mode], scaled to 1 at the roof.
    mass_shares
        Each mode's effective mass over the whole mass.
    """

    periods: Floats
    shapes: Floats
    mass_shares: Floats

    def _summary(self) -> dict[str, object]:
        pairs = enumerate(zip(self.periods, self.mass_shares, strict=True), 1)
        return {f"mode {n}": f"{t:.3g} s, {share:.1%} of the mass" for n, (t, share) in pairs}


@dataclass(frozen=True, eq=False, repr=False)
class FrameResponse(Summarized):
    """The history of one run of a frame. A floor's motion is the mean over its joints.

    Attributes
    ----------
    time
        Time, s.
    displacement, velocity
        [floor, time], relative to the ground; m and m/s.
    absolute_acceleration
        [floor, time], m/s².
    drift
        [story, time], as a ratio to the story's height.
    ground_acceleration
        The record at these times, m/s².
    converged
        False if a step found no equilibrium. The histories then stop before that step.
    """

    time: Floats
    displacement: Floats
    velocity: Floats
    absolute_acceleration: Floats
    drift: Floats
    ground_acceleration: Floats
    converged: bool

    @property
    def peak_drift(self) -> float:
        """The largest drift ratio of any story. Infinite if the run did not converge."""
        return float(np.abs(self.drift).max()) if self.converged else np.inf

    def _summary(self) -> dict[str, object]:
        return {
            "peak drift": self.peak_drift,
            "in story": int(np.abs(self.drift).max(axis=1).argmax()) + 1,
            "steps": len(self.time) - 1,
        }


@dataclass(frozen=True, eq=False, repr=False)
class SectionHistories:
    """What the fiber sections of a steel frame went through.

    Members go story by story: its columns from the left, then the beams above them. A member's
    five points go from its lower or left end.

    Attributes
    ----------
    base_shear
        The sum of the shears in the lowest columns at each step, N.
    moment, curvature
        [member, point, step], in N m and 1/m.
    strain_ratio
        [member, point, step]: the strain of the outermost fiber over the yield strain.
    """

    base_shear: Floats
    moment: Floats
    curvature: Floats
    strain_ratio: Floats


@dataclass(frozen=True, eq=False, repr=False)
class SteelResponse(FrameResponse, SectionHistories):
    """One run of a steel frame, with the attributes of `FrameResponse` and `SectionHistories`."""


@dataclass(frozen=True, eq=False, repr=False)
class Pushover(Summarized, SectionHistories):
    """A slow sideways push. It has the attributes of `SectionHistories`, and these.

    Attributes
    ----------
    roof_drift
        The roof's displacement over the frame's height, at each step.
    displacement, drift
        [floor, step] in m, and [story, step] as a ratio.
    converged
        False if a step found no equilibrium. The push then stops before that step.
    """

    roof_drift: Floats
    displacement: Floats
    drift: Floats
    converged: bool

    def _summary(self) -> dict[str, object]:
        return {
            "last roof drift": float(self.roof_drift[-1]),
            "last base shear [kN]": float(self.base_shear[-1] / 1000),
            "sections past yield": int((self.strain_ratio[..., -1] > 1).sum()),
        }
