"""What stands behind the report templates. Each notebook names its class in its metadata."""

from fragkit.course.templates.assessment import Assessment
from fragkit.course.templates.study import Study
from fragkit.course.templates.table_fit import TableFit

TEMPLATES: dict[str, type[Assessment]] = {"study": Study, "fit": TableFit}
