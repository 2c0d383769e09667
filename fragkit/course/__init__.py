"""What the lessons and the reports stand on."""

from fragkit.course.batch import report_each
from fragkit.course.exercises import check
from fragkit.course.installation import installation
from fragkit.course.reports import report
from fragkit.course.results import keep
from fragkit.course.uploads import Upload

__all__ = [
    "Upload",
    "check",
    "installation",
    "keep",
    "report",
    "report_each",
]
