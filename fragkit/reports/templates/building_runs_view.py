"""The name under which a stored building report imports a part of `building_view`."""

from fragkit.reports.templates.building_view import *  # noqa: F403
