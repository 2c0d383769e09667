"""The ``fragkit`` command."""

import sys
from pathlib import Path
from typing import Any

import click

from fragkit.errors import InputError


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise click.ClickException(" ".join(str(error).split())) from None


@click.group(cls=_Commands)
@click.version_option(package_name="fragkit")
def main() -> None:
    """A course and toolkit for seismic fragility analysis."""


@main.command(context_settings={"ignore_unknown_options": True})
@click.argument("arguments", nargs=-1, metavar="[FOLDER] [JUPYTERLAB OPTIONS]...")
def lab(arguments: tuple[str, ...]) -> None:
    """Copy the course to FOLDER, and open it in JupyterLab.

    FOLDER is fragkit-course unless given. A notebook that is already there is left as it is.
    Options such as --no-browser or --port=8890 go on to JupyterLab.
    """
    from fragkit.course.lab import copy_course, open_lab

    named = bool(arguments) and not arguments[0].startswith("-")
    folder = Path(arguments[0] if named else "fragkit-course")
    click.echo(
        f"Copied {len(copy_course(folder))} notebooks to {folder}, and kept any already there."
    )
    click.echo("For a fresh copy of a lesson, rename or delete yours and run this command again.")
    sys.exit(open_lab(folder, arguments[named:]))


@main.command()
@click.argument("notebook", default="study")
@click.option(
    "-p",
    "--parameter",
    "pairs",
    nargs=2,
    multiple=True,
    metavar="NAME VALUE",
    help="Set a parameter.",
)
@click.option("-o", "--output", type=Path, metavar="FOLDER", help="Where the report goes.")
@click.option("--parameters", "listing", is_flag=True, help="List NOTEBOOK's parameters, and stop.")
def report(
    notebook: str, pairs: tuple[tuple[str, str], ...], output: Path | None, listing: bool
) -> None:
    """Run NOTEBOOK, and write report.html, report.ipynb, results.json and curves.csv.

    NOTEBOOK is "study" unless given, which takes an oscillator through a suite of records to
    fragility curves and annual risk. It may also be a lesson's number, such as 04, or a path.
    """
    from fragkit.course import reports
    from fragkit.course.parameters import declared

    if listing:
        for each in declared(reports.read(reports.locate(notebook))).values():
            allowed = f" [{each.allowed}]" if each.allowed else ""
            click.echo(f"{each.name} = {each.default!r}\n    {each.meaning}{allowed}")
        return
    if output is None:
        raise InputError("say where the report goes, with -o FOLDER")
    names = [name for name, _ in pairs]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"the parameter {twice[0]} is given twice")
    summary = reports.report(output, notebook, dict(pairs), progress=sys.stderr.isatty())
    for warning in summary["warnings"]:
        click.echo(f"Warning: {warning}", err=True)
    click.echo(f"Wrote {output / 'report.html'}")
