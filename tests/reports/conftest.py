import ast
import warnings
from copy import deepcopy

import IPython.display
import pytest
from matplotlib import pyplot, rc_context
from nbformat.v4 import new_output

from fragkit.errors import InputError
from fragkit.reports import kernel
from fragkit.reports.messages import send_warning


@pytest.fixture(autouse=True)
def inline_figures(monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)


@pytest.fixture
def in_process(monkeypatch):
    """Reports run their cells right here, which spares a test the seconds of a kernel's start.

    Tables, text, warnings and kept results come through. Figures are drawn, and not shown.
    """
    outputs = []

    def display(data, metadata, raw=True):
        outputs.append(new_output("display_data", data, metadata=metadata))

    def run(source, names):
        statements = ast.parse(source).body
        last = statements.pop().value if isinstance(statements[-1], ast.Expr) else None
        exec(compile(ast.Module(statements, []), "cell", "exec"), names)
        value = last and eval(compile(ast.Expression(last), "cell", "eval"), names)
        if hasattr(value, "_repr_html_"):
            display({"text/html": value._repr_html_()}, {})

    def execute(notebook, parameters, progress):
        executed, names = deepcopy(notebook), {}
        executed.metadata.papermill = {"output_path": None}
        for cell in (cell for cell in executed.cells if cell.cell_type == "code"):
            with warnings.catch_warnings(record=True) as said, rc_context():
                warnings.simplefilter("always")
                try:
                    run(cell.source, names)
                except Exception as error:
                    raise InputError(f"{type(error).__name__}: {error}") from error
                finally:
                    pyplot.close("all")
            if "parameters" in cell.metadata.get("tags", ()):
                names |= parameters
            for each in said:
                send_warning(each.message, each.category)
            cell.metadata.papermill = {}
            cell.outputs = list(outputs)
            outputs.clear()
        return executed

    monkeypatch.setattr(IPython.display, "display", display)
    monkeypatch.setattr(kernel, "execute", execute)
