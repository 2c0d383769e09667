"""What Windows does differently, imitated so that it is tested on every system."""

import os
import sys
import time
from functools import partialmethod
from pathlib import Path, PurePath, PureWindowsPath

import click
import pandas as pd
import pytest

import fragkit as fk
from fragkit._whole import write_whole
from fragkit.cli import main
from fragkit.course import handouts, report_each
from fragkit.course.uploads import Upload
from fragkit.reports.batch import left_over
from fragkit.reports.destination import Destination
from fragkit.reports.parameter_files import read_parameters

SUITE = fk.boore(5, 9, 4, seed=0)


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def pauses(monkeypatch):
    """Each pause is noted, and takes no time."""
    monkeypatch.setattr(time, "sleep", (taken := []).append)
    return taken


def hold(monkeypatch, is_held, *methods):
    """Refuse these methods of a path while `is_held()`, as for a file that a backup has open."""

    def refusing(path, usual, *args, **options):
        if is_held():
            raise PermissionError(13, "Permission denied")
        return usual(path, *args, **options)

    for name in methods:
        monkeypatch.setattr(Path, name, partialmethod(refusing, getattr(Path, name)))


def peak(record):
    return {"peak": record.pga}


@pytest.mark.parametrize(("held_in", "saved"), [([1], 4), ([0, 1, 2], 4), ([2, 3], 2)])
def test_a_study_outlasts_a_held_checkpoint_and_then_saves_what_it_missed(
    monkeypatch, pauses, held_in, saved
):
    def noted(record):
        os.environ["RECORD"] = record.name
        return peak(record)

    monkeypatch.setenv("RECORD", "")
    names = [SUITE[number].name for number in held_in]
    with monkeypatch.context() as patch, pytest.warns(fk.FragkitWarning) as caught:
        hold(patch, lambda: os.environ["RECORD"] in names, "open")
        runs = fk.analyze(noted, SUITE, checkpoint="c")
    assert len(caught) == 1 and "may have it open" in str(caught[0].message)
    assert sum(pauses) == pytest.approx(2)  # It waits once, and not after each run.
    assert Path("c").read_text().count("crc32") == saved
    assert runs.table.equals(fk.analyze(peak, SUITE).table)
    assert runs.table.equals(fk.analyze(noted, SUITE, checkpoint="c").table)


def test_a_checkpoint_that_is_held_briefly_each_time_needs_no_warning(monkeypatch, pauses):
    with monkeypatch.context() as patch:
        hold(patch, iter([True, False] * 5).__next__, "open")
        fk.analyze(peak, SUITE, checkpoint="c")
    assert len(pauses) == 5 and Path("c").read_text().count("crc32") == 4


def test_files_that_are_held_briefly_are_replaced(monkeypatch, pauses):
    Path("old").write_text("1"), Path("page").write_text("1")
    hold(monkeypatch, iter([True, False] * 5).__next__, "replace", "rename", "unlink")
    write_whole(Path("page"), "2")
    with Destination(Path(), "report", None, lambda _: True).writing(["page"], ["old"]) as draft:
        (draft / "page").write_text("3")
    assert sorted(os.listdir()) == ["earlier-1", "page"]
    assert (Path("earlier-1/page").read_text(), Path("page").read_text()) == ("2", "3")
    (upload := Upload("table"))._keep([{"name": "mine.csv", "content": b"4"}])
    assert upload.path.read_text() == "4" and len(pauses) == 5


@pytest.fixture
def caseless(monkeypatch):
    def before(first, second):
        return str(PureWindowsPath(first)).lower() < str(PureWindowsPath(second)).lower()

    monkeypatch.setattr(PurePath, "__lt__", before)


def test_records_come_in_the_order_that_stored_checkpoints_have(caseless):
    names = ["B.csv", "Z/y.csv", "a/x.csv", "a-1.csv", "c.csv"]
    for peak_g, name in enumerate(names, 1):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(f"time (s),acc (g)\n0,0\n0.01,0.{peak_g}\n0.02,0\n")
    assert [round(record.pga / 0.981) for record in fk.read_records(".")] == [1, 2, 3, 4, 5]


def test_a_checkpoint_in_the_order_that_windows_had_is_resumed_as_the_manual_says():
    Path("in").mkdir()
    for peak_g, name in enumerate(["in/a.csv", "in/B.csv"], 1):
        Path(name).write_text(f"time (s),acc (g)\n0,0\n0.01,0.{peak_g}\n0.02,0\n")
    pier, suite = fk.Linear(0.5, 0.05), fk.read_records("in")
    stored = fk.analyze(pier, suite[[1, 0]], checkpoint="kept.jsonl")
    before = Path("kept.jsonl").read_bytes()
    with pytest.raises(fk.InputError, match="other records"):
        fk.analyze(pier, suite, checkpoint="kept.jsonl")
    suite = fk.Suite(sorted(suite, key=lambda record: record.name.lower()))
    assert fk.analyze(pier, suite, checkpoint="kept.jsonl").table.equals(stored.table)
    assert Path("kept.jsonl").read_bytes() == before


def test_earlier_reports_are_listed_in_one_order(caseless):
    for name in "aB":
        Path(name).mkdir(), Path(name, "report.html").touch()
    assert left_over(Path(), pd.DataFrame({"folder": []})) == ["B", "a"]


def test_only_the_home_folder_is_expanded_in_a_command(monkeypatch):
    group = type(main)()
    group.command("echo")(click.argument("words", nargs=-1)(lambda words: list(words)))
    words = ["$OS", "%OS%", "wh?", "*", "~5 stories"]
    Path("why").touch()
    with monkeypatch.context() as patch:
        patch.setenv("OS", "Windows_NT")
        patch.setattr(sys, "argv", ["fragkit", "echo", *words, "~/course"])
        patch.setattr(os, "name", "nt")
        given = group.main(prog_name="fragkit", standalone_mode=False)
    assert given == [*words, os.path.expanduser("~/course")]


@pytest.fixture(params=[": ", " = "], ids=["YAML", "TOML"])
def read_value(request):
    def read(written):
        Path("file").write_text(f"motions{request.param}{written}\n", encoding="utf-8")
        return read_parameters(Path("file"))["motions"]

    return read


@pytest.mark.parametrize(
    "written", [r'"C:\temp\new"', r'["a", "d:\files"]', r'"D:\_all"', r'"C:\Users\me"', r'"a\data"']
)
def test_a_path_in_double_quotes_is_refused_with_the_remedy(read_value, written):
    with pytest.raises(fk.InputError, match="put a path in single quotes"):
        read_value(written)


def test_an_escape_that_may_be_meant_is_kept_with_a_warning(read_value):
    with pytest.warns(fk.FragkitWarning, match="motions has gained .* single quotes"):
        assert read_value(r'"records\new"') == "records\new"


@pytest.mark.parametrize(
    ("written", "value"),
    [
        (r"'C:\temp\new'", r"C:\temp\new"),
        (r'"C:\\temp\\new"', r"C:\temp\new"),
        (r'"citt\u00e0 \"A\""', 'città "A"'),
        ('"a\tb"  # In "C:\\temp"', "a\tb"),
    ],
)
def test_other_backslashes_are_read_as_before(read_value, written, value):
    assert read_value(written) == value


@pytest.mark.parametrize("earlier", ["utf-8", "utf-8-sig"])
def test_the_seeds_are_marked_for_excel_and_an_unmarked_list_is_still_ours(monkeypatch, earlier):
    monkeypatch.setattr(handouts, "course_notebooks", list)
    Path("names").write_text("Zoë\n", encoding="utf-8")
    Path("seeds.csv").write_text("name,seed,folder\nBo,7,Bo-7\n", encoding=earlier)
    handouts.copy_for_class(Path(), Path("names"), solutions=False)
    assert Path("seeds.csv").read_bytes().startswith("name,seed,folder\nZoë,".encode("utf-8-sig"))
    assert "Bo,7" in Path("earlier-1/seeds.csv").read_text(encoding=earlier)


def test_the_summary_of_a_set_is_marked_for_excel():
    report_each("out", [{"case": "città", "table": "absent.csv"}], "fit", progress=False)
    assert Path("out/summary.csv").read_bytes().startswith("row,case".encode("utf-8-sig"))
    report_each("out", [{"case": "town", "table": "absent.csv"}], "fit", progress=False)
    assert Path("out/summary.csv").read_bytes().startswith(b"row,case")
