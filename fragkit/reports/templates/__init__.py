"""What stands behind the report templates. Each notebook names its class in its metadata."""

from fragkit.reports.templates.assessment import Assessment
from fragkit.reports.templates.building import BuildingStudy
from fragkit.reports.templates.study import Study
from fragkit.reports.templates.table_fit import TableFit

TEMPLATES: dict[str, type[Assessment]] = {
    kind.NOTEBOOK: kind for kind in (Study, TableFit, BuildingStudy)
}
