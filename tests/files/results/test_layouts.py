"""DataFrames, groups, bare counts, bare matrices, and the manual's recipes for the rest."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fragkit as fk
from fragkit.errors import ArgumentError, ChoiceError

KINDS = ["cloud", "ida", "stripes", "survey"]
LEVELS = np.arange(1, 9) / 5
MANUAL = Path(__file__).parents[3] / "docs" / "files.md"


@pytest.fixture
def matrix(study):
    return study("ida").pivot(index="record", columns="PGA (g)", values="drift")


@pytest.mark.parametrize("kind", KINDS)
def test_a_dataframe_reads_as_its_file(saved, study, medians, kind):
    table = study(kind)
    known = medians(fk.read_results(saved(table.to_csv())))
    for frame in (table, table.set_index("PGA (g)"), table.astype(str), table.convert_dtypes()):
        before = frame.copy()
        assert medians(fk.read_results(frame)) == pytest.approx(known)
        pd.testing.assert_frame_equal(frame, before)


def test_an_error_in_a_dataframe_names_its_row():
    with pytest.raises(fk.InputError, match="DataFrame, row 2: .* a blank"):
        fk.read_results(pd.DataFrame({"im": [1, None], "drift": [0.1, 0.2]}, index=[7, 3]))


def test_two_buildings_are_refused_until_they_are_parted(saved, study, medians):
    weak = study("ida")
    strong = weak.assign(drift=weak["drift"] / 1.5)
    both = pd.concat([weak.assign(Bauwerk="weak"), strong.assign(Bauwerk="strong")])
    path = saved(both.to_csv(index=False))
    with pytest.raises(ChoiceError, match="line 98: .*'Bauwerk'.*by=") as caught:
        fk.read_results(path)
    assert (caught.value.argument, caught.value.choices) == ("by", ["Bauwerk"])
    parts = fk.read_results(path, by="Bauwerk")
    assert list(parts) == ["weak", "strong"]
    assert medians(parts["weak"]) == medians(fk.read_results(weak))
    assert medians(parts["strong"]) == pytest.approx(medians(fk.read_results(weak), 0.03))
    assert fk.read_results(path, record=["record", "Bauwerk"]).table["record"].nunique() == 24
    with pytest.raises(ArgumentError, match="row 97: .*by="):
        fk.read_results(both.drop(columns="Bauwerk"))


def test_groups_of_two_columns_keep_their_lines(saved):
    text = "a,b,im,drift\nx,1,0.1,0.01\nx,2,0.2,0.02\nx,1,0.3,{}\n"
    assert list(fk.read_results(saved(text.format(0.03)), by=["a", "b"])) == [("x", 1), ("x", 2)]
    with pytest.raises(fk.InputError, match=r"\(x, 1\), line 4"):
        fk.read_results(saved(text.format(-1)), by=["a", "b"])


def test_counts_with_no_column_of_trials(saved, warns, study, medians):
    table = study("stripes")
    known = [fk.fit_stripes(LEVELS, table["failures"], 40).median]
    bare = table.drop(columns="n")
    for runs in (40, [40] * 8):
        named = bare.rename(columns={"failures": "B1"})
        assert medians(fk.read_results(named, failures="B1", runs_per_level=runs)) == known
    for frame, options in ((bare, {}), (table, {"runs_per_level": 45})):
        with pytest.raises(ArgumentError) as caught:
            fk.read_results(frame, **options)
        assert caught.value.argument == "runs_per_level"
    with warns("unused", "line 1, '# 40 records per level'"):
        data = fk.read_results(saved("# 40 records per level\n" + bare.to_csv()), runs_per_level=45)
    assert data.table["trials"].tolist() == [45] * 8


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize(("header", "index"), [(False, False), (False, True), (True, True)])
def test_a_matrix_takes_its_levels_along_either_side(
    saved, study, medians, matrix, turned, header, index
):
    matrix = matrix.rename_axis(columns="level")
    text = (matrix.T if turned else matrix).to_csv(header=header, index=index)
    data = fk.read_results(saved(text), levels=LEVELS, measure="PGA [g]")
    assert medians(data) == pytest.approx(medians(fk.read_results(study("ida"))))


def test_a_matrix_may_be_counted_as_stripes(medians, matrix):
    data = fk.read_results(pd.DataFrame(matrix.to_numpy()), "stripes", levels=LEVELS)
    assert medians(data) == [fk.fit_stripes(LEVELS, (matrix >= 0.02).sum(), 12).median]


def test_levels_that_do_not_settle_a_matrix(matrix):
    bare = pd.DataFrame(matrix.to_numpy())
    with pytest.raises(ArgumentError, match="7 entries"):
        fk.read_results(bare, levels=LEVELS[1:])
    with pytest.raises(fk.InputError, match="square"):
        fk.read_results(bare[:8], levels=LEVELS)
    assert len(fk.read_results(matrix[:8], levels=LEVELS).table) == 64
    with pytest.raises(ArgumentError, match="other levels"):
        fk.read_results(matrix, levels=2 * LEVELS)
    with pytest.warns(fk.FragkitWarning, match="fall as the levels rise"):
        fk.read_results(bare, levels=LEVELS[::-1])
    with pytest.raises(ArgumentError, match="levels=.*docs/files.md"):
        fk.read_results(bare)


def test_the_manuals_recipes(tmp_path, monkeypatch, study, medians, matrix):
    monkeypatch.chdir(tmp_path)
    runs, shape = study("ida"), [0.6, 1.0, 0.8]
    for level in LEVELS:
        np.savetxt(f"stripe_{level:g}.txt", np.outer(shape, matrix[level]))
    stories = [runs.assign(story=n, drift=runs["drift"] * share) for n, share in enumerate(shape)]
    pd.concat(stories).to_csv("stories.csv", index=False)
    np.savetxt("ims.txt", study("cloud")["PGA (g)"])
    np.savetxt("edps.txt", study("cloud")["drift"])
    known = [
        [fk.fit_stripes(LEVELS, (matrix >= 0.02).sum(), 12).median],
        medians(fk.read_results(runs)),
        medians(fk.read_results(study("cloud"))),
    ]
    section = MANUAL.read_text("utf-8").split("### Other layouts")[1].split("\n## ")[0]
    recipes = re.findall(r"```python\n(.*?)```", section, re.DOTALL)
    for recipe, expected in zip(recipes, known, strict=True):
        exec(recipe, names := {"fk": fk, "pd": pd})
        assert medians(names["results"]) == pytest.approx(expected)
    with pytest.raises(ChoiceError, match="docs/files.md"):
        fk.read_results("stories.csv")
