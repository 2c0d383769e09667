"""What the lessons and the reports stand on."""

from fragkit.course.exercises import check
from fragkit.course.installation import installation
from fragkit.course.reports import report
from fragkit.course.results import keep

__all__ = ["check", "installation", "keep", "report"]
