"""Where the notebooks and the data are, in an installed wheel or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent

DATA = _ROOT / "data"
EXAMPLES = DATA / "examples"
NOTEBOOKS = _ROOT / "notebooks"


def course_notebooks() -> list[Path]:
    """The lessons in order, then the pages for looking things up."""
    return sorted([*NOTEBOOKS.glob("*.ipynb"), *NOTEBOOKS.glob("reference/*.ipynb")], key=str)


def shipped_notebooks() -> list[Path]:
    """Those, and the report templates."""
    return course_notebooks() + sorted(NOTEBOOKS.glob("reports/*.ipynb"), key=str)
