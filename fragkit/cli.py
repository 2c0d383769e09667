"""The ``fragkit`` command."""

import io
import logging
import os
import sys
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fragkit import _checks as checks
from fragkit.errors import InputError

if TYPE_CHECKING:
    from fragkit.course.handouts import Copies

# Where Jupyter and matplotlib write, which is in the home folder unless these say otherwise.
_SETTINGS = ("IPYTHONDIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "MPLCONFIGDIR")


class _Commands(click.Group):
    def main(self, args: Any = None, *more: Any, **options: Any) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):  # A console's code page may lack a letter.
                stream.reconfigure(errors="backslashreplace")
        if args is None and os.name == "nt":
            # There click would expand $NAME, ? and * in every value. Only the home folder is safe.
            home = ("~", "~/", "~\\")
            args = [os.path.expanduser(word) if word[:2] in home else word for word in sys.argv[1:]]
        return super().main(args, *more, **options)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise click.ClickException(" ".join(str(error).split())) from None
        except KeyboardInterrupt:
            logging.disable()  # Else asyncio prints a traceback of the cell that was stopped.
            raise


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="fragkit")
def main() -> None:
    """A course and toolkit for seismic fragility analysis."""
    home = os.path.expanduser("~")
    if not (os.path.isdir(home) and os.access(home, os.W_OK)):
        scratch = click.get_current_context().with_resource(tempfile.TemporaryDirectory())
        for name in _SETTINGS:
            os.environ.setdefault(name, os.path.join(scratch, name))
            os.makedirs(os.path.join(scratch, name))
    if click.get_current_context().invoked_subcommand != "compile":
        _load_nbformat_quickly()


def _load_nbformat_quickly() -> None:
    """Import nbformat without jsonschema's grammar of IRIs, which is slow and is never needed."""
    if "rfc3987_syntax" not in sys.modules:
        sys.modules["rfc3987_syntax"] = None  # type: ignore[assignment]
        try:
            import nbformat  # noqa: F401
        finally:
            del sys.modules["rfc3987_syntax"]


@main.command(context_settings={"ignore_unknown_options": True})
@click.argument("arguments", nargs=-1, metavar="[FOLDER] [JUPYTERLAB OPTIONS]...")
def lab(arguments: tuple[str, ...]) -> None:
    """Copy the course to FOLDER, and open it in JupyterLab.

    FOLDER is fragkit-course unless given. An old lesson there is brought up to date, unless you
    have changed its cells. Options such as --no-browser or --port=8890 go on to JupyterLab.
    """
    from fragkit.course.handouts import copy_course
    from fragkit.course.lab import ANSWERED_AT_ONCE, folder_and_options, open_lab

    folder, options = folder_and_options(arguments)
    if ANSWERED_AT_ONCE.isdisjoint(options):
        _print_copies([copy_course(folder)], folder)
        click.echo("For a fresh copy of a lesson, rename yours and run this command again.")
    sys.exit(open_lab(folder, options))


@main.command(add_help_option=False)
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
@click.option("-f", "--file", type=Path, metavar="FILE", help="Read parameters from YAML or TOML.")
@click.option("--each", type=Path, metavar="CASES", help="Write a report for each row of a table.")
@click.option("--pdf", is_flag=True, help="Also print report.pdf, with Chromium, Chrome or Edge.")
@click.option("-o", "--output", type=Path, metavar="FOLDER", help="Where the report goes.")
@click.option(
    "-h", "--help", "listing", is_flag=True, help="Show this, with NOTEBOOK's parameters."
)
def report(
    notebook: str,
    pairs: tuple[tuple[str, str], ...],
    file: Path | None,
    each: Path | None,
    pdf: bool,
    output: Path | None,
    listing: bool,
) -> None:
    """Run NOTEBOOK, and write report.html, report.ipynb, results.json and the curves.

    NOTEBOOK is "study" unless given, which takes a structure through a suite of records to
    fragility curves and annual risk. "fit" does that from your own table of results. "building"
    goes from a pushover curve to collapse and loss. It may also be a lesson's number, such as 04,
    or a path. A row of CASES overrides -p, and -p overrides FILE.
    """
    from fragkit.reports import batch, index, running
    from fragkit.reports.parameter_files import read_parameters

    source = running.read(running.locate(notebook))
    if listing:
        return _list_parameters(notebook, source)
    if output is None:
        raise InputError("say where the report goes, with -o FOLDER")
    names = [name for name, _ in pairs]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"the parameter {twice[0]} is given twice")
    given = (running.beside(file, read_parameters(file), source) if file else {}) | dict(pairs)
    inputs = [file] if file else []
    if each is None:
        progress = sys.stderr.isatty()
        summary = running.report(output, notebook, given, pdf=pdf, progress=progress, inputs=inputs)
        for warning in summary["warnings"]:
            click.echo(f"Warning: {warning}", err=True)
        return click.echo(f"Wrote {output / 'report.html'}")
    table = batch.report_each(output, each, notebook, given, pdf=pdf, inputs=inputs)

    failed = table[table["error"] != ""]
    for row in failed.itertuples():
        click.echo(f"Error in row {row.row} ({row.case}): {row.error}", err=True)
    if earlier := batch.left_over(output.expanduser(), table):
        click.echo(f"Warning: {index.left_over_note(earlier)}", err=True)
    click.echo(f"Wrote {output / 'index.html'}")
    if len(failed):
        raise InputError(f"{len(failed)} of {table['row'].max()} cases failed")


@main.command()
@click.option("-o", "--output", type=Path, required=True, metavar="FOLDER", help="Where it goes.")
@click.option("--solutions/--no-solutions", default=True, help="Whether to keep the solutions.")
def book(output: Path, solutions: bool) -> None:
    """Run the whole course, and write it as a site that needs no network. It takes minutes."""
    from fragkit.course.book import write_book

    click.echo(f"Wrote {write_book(output, solutions=solutions)}")


@main.command()
@click.option("-o", "--output", type=Path, required=True, metavar="FOLDER", help="Where they go.")
@click.option("--solutions/--no-solutions", default=False, help="Whether to keep the solutions.")
@click.option("--seed", type=click.IntRange(0, 1_000_000), help="The seed of every lesson.")
@click.option("--students", type=Path, metavar="FILE", help="Names, one to a line.")
def handout(output: Path, solutions: bool, seed: int | None, students: Path | None) -> None:
    """Copy the lessons for a class, without their solutions.

    With --students, each name gets a folder and a seed of its own, and seeds.csv lists them.
    A lesson that is already there is brought up to date and made as you ask, unless its cells have
    been changed. If one cannot be, or a solution remains anywhere in FOLDER, the command fails.
    """
    from fragkit.course.handouts import copy_course, copy_for_class, require_no_solutions

    if students is None:
        copies = [copy_course(output, solutions, seed)]
    elif seed is not None:
        raise InputError("--students gives each one a seed; leave out --seed")
    else:
        listed = copy_for_class(output, students, solutions)
        copies = list(listed.values())
        click.echo(f"{output} has {len(copies)} copies, listed in seeds.csv.")
        found = {path.parent.name for path in output.glob("*/00_*.ipynb")}
        if others := sorted(found - set(listed)):
            click.echo(f"These are not on the list, and are left as they were: {', '.join(others)}")
    _print_copies(copies, output)
    if unmet := [path.relative_to(output) for each in copies for path in each.unmet]:
        asked = "with solutions" if solutions else "without solutions"
        asked += "" if seed is None else f" and with the seed {seed}"
        raise InputError(
            f"{output} is not ready to hand out {asked}: {checks.some(unmet)} could not be "
            "replaced, having been edited or locked. Move what is named out of the folder and run "
            "this again, or use a new folder"
        )
    if not solutions:
        require_no_solutions(output)


def _print_copies(copies: "list[Copies]", folder: Path) -> None:
    added = sum(len(each.added) for each in copies)
    click.echo(f"Copied {added} notebooks to {folder}. Your own changes are kept.")
    if refreshed := sum(len(each.refreshed) for each in copies):
        click.echo(f"Replaced {refreshed} that you had not changed, as old or not as you asked.")
    for path in (path for each in copies for path in each.outdated):
        click.echo(f"{path} has a newer version. To get it, rename yours and run this again.")


@main.command()
@click.argument("folder", type=Path, default="fragkit-course")
@click.option("-o", "--output", type=Path, metavar="FILE", help="Also write the marks as CSV.")
def progress(folder: Path, output: Path | None) -> None:
    """Show which exercises are right, wrong or not tried, for one learner or for a class.

    FOLDER is a copy of the course, or holds a folder for each student. The saved notebooks are
    read, and none of their code is run. This is for feedback, and is no examination.
    """
    from fragkit.course.marks import summary, write_marks
    from fragkit.course.progress import read_progress

    found = read_progress(folder.expanduser())
    click.echo(summary(found))
    if output is not None:
        write_marks(found, output.expanduser())
        click.echo(f"Wrote {output}")


@main.command("compile")
def compile_() -> None:
    """Compile the numerical kernels now, so that no lesson has to wait. It takes a minute or so."""
    from fragkit._jit import UNCACHED
    from fragkit.course.warm_up import compile_kernels

    if UNCACHED:
        raise InputError("no folder can keep compiled code; set NUMBA_CACHE_DIR to a writable one")
    compile_kernels(lambda name: click.echo(f"Compiling {name} ..."))
    click.echo("Done. The code is kept, for this user on this computer.")


def _list_parameters(name: str, notebook: Any) -> None:
    from fragkit.reports.parameters import declared

    click.echo(f"{click.get_current_context().get_help()}\n\nParameters of {name}:")
    for each in declared(notebook).values():
        allowed = f" [{each.allowed}]" if each.allowed else ""
        click.echo(f"  {each.name} = {each.default!r}\n      {each.meaning}{allowed}")
