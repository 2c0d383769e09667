"""The passages of the report on a user's table. Their wording is in fit.html."""

from IPython.display import HTML

from fragkit.reports.templates.table_fit import TableFit
from fragkit.reports.wording import passage


def findings(fit: TableFit) -> HTML:
    return passage("fit", "findings", fit)


def data(fit: TableFit) -> HTML:
    return passage("fit", "data", fit)
