"""What the lessons and the reports stand on."""

from fragkit.course.exercises import check
from fragkit.course.own_building import OwnBuilding
from fragkit.course.parameter_box import ParameterBox
from fragkit.course.uploads import Upload
from fragkit.reports.batch import report_each
from fragkit.reports.installation import installation
from fragkit.reports.results import keep
from fragkit.reports.running import report
from fragkit.reports.wording import chance

__all__ = [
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
