"""What the lessons and the reports stand on."""

from fragkit.course.capstone import Capstone
from fragkit.course.exercises import check
from fragkit.course.own_building import OwnBuilding
from fragkit.course.uploads import ParameterBox, Upload
from fragkit.reports.batch import report_each
from fragkit.reports.results import installation, keep
from fragkit.reports.running import report
from fragkit.reports.wording import chance

__all__ = [
    "Capstone",
    "OwnBuilding",
    "ParameterBox",
    "Upload",
    "chance",
    "check",
    "installation",
    "keep",
    "report",
    "report_each",
]
