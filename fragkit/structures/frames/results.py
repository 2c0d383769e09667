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
        Each mode's period, s.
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


@dataclass(frozen=True, eq=False, repr=False)
class Energies(Summarized):
    """The five energies at each step, J. The input is the sum of the other four.

    They are absolute, and each is integrated by trapezoids from its own definition.

    Attributes
    ----------
    input
        The work of the base shear on the ground's displacement.
    kinetic
        The energy of the masses' absolute velocities.
    damping, plastic
        What viscous damping and the hinges have dissipated so far.
    strain
        What the members hold elastically, with what the hinges' rotations have locked in.
    """

    input: Floats
    kinetic: Floats
    damping: Floats
    strain: Floats
    plastic: Floats

    def _summary(self) -> dict[str, object]:
        return {f"{name} at the end [kJ]": float(x[-1] / 1000) for name, x in vars(self).items()}


@dataclass(frozen=True, eq=False, repr=False)
class HingeResponse(FrameResponse):
    """One run of a `HingeFrame`, with the attributes of `FrameResponse` and these.

    Members go story by story: its columns from the left, then the beams above them. A member's
    first end is its lower or left one.

    Attributes
    ----------
    moment, rotation
        [member, end, step], in N m and rad. The rotation is the plastic one.
    dissipated
        [member, end, step]: the work of the moment on that rotation so far, J.
    plastic_strain
        [member, end, step]: that work over the member's fy A d.
    energy
        The whole frame's `Energies`.
    """

    moment: Floats
    rotation: Floats
    dissipated: Floats
    plastic_strain: Floats
    energy: Energies

    @property
    def cps(self) -> float:
        """The cumulative plastic strain of the worst hinge. Infinite if the run was lost."""
        return float(self.plastic_strain.max()) if self.converged else np.inf

    def _summary(self) -> dict[str, object]:
        return super()._summary() | {"CPS": self.cps}
