"""Where the notebooks and the data are, in an installed wheel or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent

DATA = _ROOT / "data"
EXAMPLES = DATA / "examples"
NOTEBOOKS = _ROOT / "notebooks"


def lessons() -> list[Path]:
    """The lessons, in the order of their numbers."""
    return sorted(NOTEBOOKS.glob("[0-9]*.ipynb"), key=str)


def course_notebooks() -> list[Path]:
    """The lessons in order, the capstone, and then the pages for looking things up."""
    return sorted([*NOTEBOOKS.glob("*.ipynb"), *NOTEBOOKS.glob("reference/*.ipynb")], key=str)


def shipped_notebooks() -> list[Path]:
    """Those, and the report templates."""
    return course_notebooks() + sorted(NOTEBOOKS.glob("reports/*.ipynb"), key=str)
