"""What the templates that shake a structure have in common: their motions."""

from functools import cached_property
from pathlib import Path
from typing import Any

from fragkit import cases
from fragkit.errors import InputError
from fragkit.files.records.reader import read_records
from fragkit.motions.intensity import parse_intensity
from fragkit.motions.recorded import has_far_field
from fragkit.motions.records import Suite
from fragkit.reports.templates.assessment import Assessment

_USUAL_COUNT = 44  # As many as the far-field set has.


class Simulation(Assessment):
    """An assessment whose curves come from runs under a suite, scaled in the measure `im`."""

    FILES = Assessment.FILES | {"motions": ("far_field", "simulated")}

    def __post_init__(self) -> None:
        if self.im and parse_intensity(self.im).power == 0:
            raise InputError(
                f"{self.im} does not measure how strong a record is; choose another im"
            )
        if self.records is not None and self.motions != "simulated":
            raise InputError("records is the size of a simulated suite; set motions to simulated")
        if (self.unit or self.dt) and not self.own("motions"):
            raise InputError("unit and dt describe your own records; set motions to their path")
        super().__post_init__()
        if self.own("motions") and len(self.suite) < 5:
            raise InputError(
                f"{self.motions} holds {len(self.suite)} records; a study needs 5 or more"
            )

    def as_used(self) -> dict[str, Any]:
        used = super().as_used()
        if not self.own("motions"):
            used["motions"] = "FEMA P695 far-field set" if self.recorded else "simulated"
            used["records"] = self.suite_size
        return used

    @property
    def usual_count(self) -> int:
        """How many motions there are, unless the user says."""
        return _USUAL_COUNT

    @property
    def suite_size(self) -> int:
        """The number of motions, which is known without simulating them."""
        return len(self.suite) if self.own("motions") else self.records or self.usual_count

    def example_motions(self) -> tuple[Suite, str]:
        return cases.example_motions(seed=self.seed)

    @property
    def recorded(self) -> bool:
        """Whether the motions are the far-field set, for which simulated ones may stand in."""
        return self.motions == "far_field" and has_far_field()

    @cached_property
    def motions_and_note(self) -> tuple[Suite, str]:
        if self.own("motions"):
            suite = read_records(self.motions, self.unit or None, self.dt)
            return suite, f"The motions are the {len(suite)} records in {Path(self.motions).name}."
        if self.motions == "far_field":
            return self.example_motions()
        suite = cases.scattered_motions(self.suite_size, seed=self.seed)
        return suite, (
            f"The motions are {len(suite)} simulated records, from assumed earthquakes of "
            "magnitude 6 to 7.8 at 3 to 40 km. They vary less than real ones do."
        )

    @property
    def suite(self) -> Suite:
        return self.motions_and_note[0]
