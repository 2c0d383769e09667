"""Each column, row and title is used, or harmless, or named in a warning or an error."""

import warnings

import numpy as np
import pandas as pd
import pytest

import fragkit as fk

KINDS = ["cloud", "ida", "stripes", "survey"]


@pytest.mark.parametrize(
    ("heading", "stood", "fell"),
    [
        ("collapsed", 0, 1),
        ("nonconverged", 0, 1),
        ("Not converged", "no", "yes"),
        ("converged", "WAHR", "FALSCH"),
        ("status", "ok", "collapsed"),
        ("Status", "success", "failed"),
        ("Ergebnis", "converged", "non-converged"),
        ("remark", "", "Collapse"),
    ],
)
def test_a_lost_run_is_understood(saved, study, heading, stood, fell):
    table = study("cloud")
    lost = table["drift"] > 0.04
    text = table.assign(**{heading: np.where(lost, fell, stood)}).to_csv()
    (curve,) = fk.read_results(saved(text)).fit([0.025])
    known = fk.fit_cloud(table["PGA (g)"], table["drift"], 0.025, lost)
    assert curve.median == pytest.approx(known.median)


def marked(table, stood, fell):
    return np.where(table["PGA (g)"] > 0.9, fell, stood)


def cycle(table, *values):
    return np.resize(values, len(table))


NOISE = np.random.default_rng(5).lognormal(0, 0.4, 96)
DOUBTFUL = {
    "Zustand": ("cloud", lambda t: marked(t, "stabil", "Einsturz")),
    "倒壊": ("cloud", lambda t: marked(t, 0, 1)),
    "ierr": ("ida", lambda t: np.where(t["drift"] > 0.05, -3, 0)),
    "x": ("cloud", lambda t: marked(t, "", "*")),
    "note": ("cloud", lambda t: marked(t, "", "kollabiert")),
    "comment": ("cloud", lambda t: ["solver failed at 3 s"] + [""] * 79),
    "edificio": ("cloud", lambda t: cycle(t, "A", "B", "C")),
    "T1": ("cloud", lambda t: cycle(t, 0.5, 1.0)),
    "sismo": ("cloud", lambda t: cycle(t, *"abcdefghij")),
    "Beschl": ("cloud", lambda t: t["PGA (g)"] * NOISE[:80]),
    "deriva": ("ida", lambda t: t["drift"] * NOISE),
    "sol": ("ida", lambda t: np.repeat(["roche", "argile"], 48)),
    "w": ("ida", lambda t: np.repeat(NOISE[:12] / NOISE[:12].sum(), 8)),
    "Verschiebung": ("cloud", lambda t: marked(t, t["drift"].astype(str), "Einsturz")),
    "unit": ("cloud", lambda t: "%"),
    "Anzahl": ("survey", lambda t: (30 * NOISE[:80]).astype(int)),
    "peso": ("survey", lambda t: NOISE[:80]),
    "tipologia": ("survey", lambda t: cycle(t, "muratura", "c.a.")),
    "perdidos": ("stripes", lambda t: [0, 0, 0, 1, 1, 3, 4, 6]),
    "B2": ("stripes", lambda t: [0, 3, 5, 9, 14, 20, 21, 30]),
}
HARMLESS = {
    "Nr": (KINDS, lambda t: np.arange(len(t)) + 1),
    "Kennung": (KINDS, lambda t: [f"k-{n}" for n in range(len(t))]),
    "id": (KINDS, lambda t: (1e6 * NOISE[: len(t)]).astype(int)),
    "analyst": (KINDS, lambda t: "A. N."),
    "empty": (KINDS, lambda t: np.nan),
    "notes": (KINDS, lambda t: ["checked twice"] + [""] * (len(t) - 1)),
    "Bemerkung": (KINDS, lambda t: ["von Hand neu gerechnet"] + [""] * (len(t) - 1)),
    "in gal": (KINDS, lambda t: (981 * t["PGA (g)"]).round(1)),
    "Mw": (["cloud"], lambda t: (6 + NOISE[:80]).round(1)),
    "lat": (["survey"], lambda t: 40 + NOISE[:80]),
    "SF": (["ida"], lambda t: (t["PGA (g)"] / np.repeat(NOISE[:12], 8)).round(3)),
    "Stufe": (["ida"], lambda t: cycle(t, *range(8))),
    "Magnitud": (["ida"], lambda t: np.repeat(6 + NOISE[:12], 8)),
    "P(collapse)": (["stripes"], lambda t: (t["failures"] / 40).round(2)),
    "not collapsed": (["stripes"], lambda t: 40 - t["failures"]),
}


@pytest.mark.parametrize("name", DOUBTFUL)
def test_a_column_that_could_change_the_answer_is_named(saved, study, name):
    kind, values = DOUBTFUL[name]
    with pytest.warns(fk.FragkitWarning, match=f"not used.*'{name}'"):
        data = fk.read_results(saved(study(kind).assign(**{name: values}).to_csv()))
    assert data.unused == [name]


@pytest.mark.parametrize("name", HARMLESS)
def test_a_harmless_column_is_only_listed(saved, study, medians, name):
    kinds, values = HARMLESS[name]
    for kind in kinds:
        data = fk.read_results(saved(study(kind).assign(**{name: values}).to_csv()))
        assert f"columns not used: {name}" in repr(data)
        assert medians(data) == medians(fk.read_results(study(kind)))


def test_a_surveys_counts(warns, medians):
    table = pd.DataFrame({"PGA (g)": np.repeat([0.1, 0.3, 0.6], 2), "DS": [0, 1] * 3})
    counts = [80, 20, 45, 55, 12, 88]
    known = [fk.fit_stripes([0.1, 0.3, 0.6], counts[1::2], 100).median]
    assert medians(fk.read_results(table.assign(n_bldgs=counts))) == pytest.approx(known, 1e-5)
    with warns("unused", "'棟数'.*count="):
        fk.read_results(table.assign(棟数=counts))


def test_repeats_are_noticed(study):
    runs, stripes = study("ida"), study("stripes")
    with pytest.warns(fk.FragkitWarning, match="GM1 at the level 0.2 comes again.*row 97"):
        fk.read_results(pd.concat([runs, runs[:1]]))
    with pytest.warns(fk.FragkitWarning, match="the level 0.2 comes again"):
        fk.read_results(pd.concat([stripes, study("stripes", 1)]))
    with pytest.warns(fk.FragkitWarning, match="twice"):
        fk.read_results(pd.concat([study("cloud")] * 2))


@pytest.mark.parametrize(
    ("label", "statistic"),
    [("Total", "sum"), ("Mean", "mean"), ("Summe", "sum"), ("平均", "mean"), ("", "median")],
)
@pytest.mark.parametrize("kind", ["cloud", "ida", "stripes"])
def test_a_row_of_totals_is_no_run(saved, study, medians, kind, label, statistic):
    table = study(kind)
    if kind == "cloud":
        table.insert(0, "name", [f"r{n}" for n in range(80)])
    total = table.iloc[:, 1:].agg(statistic).round(5)
    text = table.to_csv(index=False) + ",".join([label, *map(str, total)]) + "\n"
    with pytest.warns(fk.FragkitWarning, match=f"left out 1 rows .* line {len(table) + 2}"):
        assert medians(fk.read_results(saved(text))) == medians(fk.read_results(study(kind)))


def test_a_mean_with_no_label_is_kept_with_a_warning(study):
    table = study("cloud")
    with pytest.warns(fk.FragkitWarning, match="row 81 holds the .*mean"):
        fk.read_results(pd.concat([table, table.mean().round(5).to_frame().T]))


@pytest.mark.parametrize("layout", ["long", "columns", "rows"])
def test_a_mean_curve_is_no_record(saved, warns, study, medians, layout):
    wide = study("ida").pivot(index="PGA (g)", columns="record", values="drift")
    wide = wide.assign(Mittel=wide.mean(axis=1).round(5), Streuung=wide.std(axis=1))
    long = wide.reset_index().melt("PGA (g)", value_name="drift")
    table = {"long": long, "columns": wide, "rows": wide.T}[layout]
    with warns("rows-left-out", "line 14, line 15" if layout == "rows" else "Mittel.*Streuung"):
        data = fk.read_results(saved(table.to_csv()))
    assert medians(data) == pytest.approx(medians(fk.read_results(study("ida"))))


@pytest.mark.parametrize(
    "text",
    [
        "PGA\uff08g\uff09,drift\n0.2,0.01\n0.4,0.02\n",
        "PGA (g),drift (%)\ng,%\n0.2,1\n0.4,2\n",
        "PGA,drift\ng,\n0.2,0.01\n0.4,0.02\n",
        "PGA,drift\n0.2 g,0.01\n0.4g,0.02\n",
        "PGA;disp\n0,2 g;1 cm\n0,4 g;collapse\n",
        "PGA in g,drift\n0.2,0.01\n0.4,0.02\n",
        "# PGA in g, drift in %\nPGA,drift\n0.2,1\n0.4,2\n",
        "Einheit: g\nPGA,drift\n0.2,0.01\n0.4,0.02\n",
        "PGA,drift\n0.2,0.01\n0.4,0.02\nAll accelerations are PGA in g\n",
    ],
)
def test_a_unit_is_found_wherever_it_stands(saved, text):
    data = fk.read_results(saved(text))
    assert (data.measure, data.table["im"].tolist()) == ("PGA [g]", [0.2, 0.4])


@pytest.mark.parametrize(
    ("top", "words"),
    [
        ("PGA (g),drift\nm/s2,-", "line 2: .*stands over"),
        ("PGA (0.01 g),drift", "factor"),
        ("PGA (g) x 10^-3,drift", "factor"),
    ],
)
def test_a_unit_or_factor_that_cannot_be_used_is_refused(saved, top, words):
    with pytest.raises(fk.InputError, match=words):
        fk.read_results(saved(top + "\n0.2,0.01\n0.4,0.02\n"), measure="PGA [g]")


@pytest.mark.parametrize(
    ("top", "words"),
    [
        ("# Beschleunigungen sind in m/s2\nPGA,drift", "line 1, '# Beschleunigungen sind in m/s2'"),
        ("# Werte \u00d7 100\nPGA,drift", "line 1, '# Werte \u00d7 100'"),
        ("# PGA in gal\nPGA (g),drift", "line 1, '# PGA in gal'"),
        ("# drift in %\nPGA (g),drift (mm)", "line 1, '# drift in %'"),
        ("# drift x 1000\nPGA (g),drift", "line 1, '# drift x 1000'"),
        ("# values multiplied by 100\nPGA (g),drift", "line 1, '# values multiplied by 100'"),
        ("PGA (ガル),drift", "ガル"),
        ("PGA,drift (x1000)", "'drift .x1000.'"),
    ],
)
def test_a_unit_or_factor_that_may_not_apply_is_named(saved, warns, top, words):
    with warns("unknown-unit" if "ガル" in top else "unused", words):
        data = fk.read_results(saved(top + "\n0.2,0.01\n0.4,0.02\n"), measure="PGA [g]")
    assert data.table[["im", "demand"]].to_numpy().tolist() == [[0.2, 0.01], [0.4, 0.02]]


def test_numbers_on_the_structure_are_quoted_and_change_no_unit(saved, warns):
    note = "# A 3 x 10 m frame of 0.6 s, 5% damping, e.g. up to 2 g"
    with warns("unused", f"line 1, '{note}'"):
        data = fk.read_results(saved(f"{note}\nPGA (g),drift\n0.2,1\n0.4,2\n"))
    assert (data.measure, data.table["im"].tolist()) == ("PGA [g]", [0.2, 0.4])


@pytest.mark.parametrize("first", [",none", "?,none", "n/a,slight"])
def test_a_blank_in_the_first_row_does_not_make_it_the_headings(saved, first):
    with pytest.raises(fk.InputError, match="line 2: .*'PGA") as caught:
        fk.read_results(saved(f"PGA (g),state\n{first}\n0.2,none\n0.3,slight\n0.4,slight\n"))
    assert "nan" not in str(caught.value).partition("line 2")[2]


def test_unlikely_numbers_are_questioned(study):
    table = study("cloud")
    with pytest.warns(fk.FragkitWarning, match="cm/s2"):
        fk.read_results(table.assign(**{"PGA (g)": 981 * table["PGA (g)"]}))
    for mark, words in ((0, "demand of 0"), (9999, "far above")):
        with pytest.warns(fk.FragkitWarning, match=words):
            fk.read_results(table.assign(drift=table["drift"].where(table["drift"] < 0.04, mark)))


def outcome(read):
    """The result, or None if there was an error, and everything that was said."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", fk.FragkitWarning)
        try:
            result, said = read(), []
        except fk.InputError as error:
            result, said = None, [str(error)]
    return result, " ".join([*said, *(str(each.message) for each in caught)])


@pytest.mark.parametrize("kind", ["cloud", "ida"])
@pytest.mark.parametrize(("factor", "limit", "meant"), [(100, 0.02, "2"), (1, 2, "0.02")])
def test_percent_against_ratios_is_questioned(study, kind, factor, limit, meant):
    data = fk.read_results(study(kind).assign(drift=lambda table: factor * table["drift"]))
    assert f"is it {meant}?" in outcome(lambda: data.fit([limit]))[1]


@pytest.mark.parametrize("kind", KINDS)
def test_a_clean_table_in_any_order_or_unit_is_quiet_and_the_same(saved, study, medians, kind):
    for seed in range(8):
        table = study(kind, seed)
        known = outcome(lambda: medians(fk.read_results(table)))[0]  # noqa: B023
        rng = np.random.default_rng(seed)
        unit, size = [("gal", 980.665), ("m/s²", 9.80665), ("%g", 100)][seed % 3]
        other = table.assign(**{"PGA (g)": size * table["PGA (g)"]})
        other = other.iloc[rng.permutation(len(table)), rng.permutation(table.shape[1])]
        top = [f"PGA [{unit}]", f"PGA_{unit}", "PGA"][seed // 3]
        text = f"PGA in {unit}\n" + other.rename(columns={"PGA (g)": top}).to_csv(index=False)
        data = fk.read_results(saved(text), measure="PGA [g]")
        assert outcome(lambda: medians(data))[0] == pytest.approx(known, rel=1e-5)  # noqa: B023


@pytest.mark.parametrize("kind", KINDS)
def test_renaming_any_column_changes_nothing_in_silence(study, medians, kind):
    for seed in range(3):
        rng, table = np.random.default_rng(seed), study(kind, seed)
        if "drift" in table:
            table["collapsed"] = table["drift"] * rng.lognormal(0, 0.5, len(table)) > 0.05
        if kind == "survey":
            table["count"] = rng.integers(1, 200, len(table))
        known = outcome(lambda: medians(fk.read_results(table)))[0]  # noqa: B023
        for name in table:
            renamed = table.rename(columns={name: "".join(rng.choice(list("ąñøßжλ値"), 5))})
            data, said = outcome(lambda: fk.read_results(renamed))  # noqa: B023
            assert said or medians(data) == pytest.approx(known)


@pytest.mark.parametrize("kind", KINDS)
def test_a_second_study_under_any_heading_is_never_pooled_in_silence(study, kind):
    for seed, labels in enumerate([("a", "b"), (1, 2), (0.5, 1.5), (True, False), ("", "x")]):
        parts = [study(kind, seed + n).assign(qq=label) for n, label in enumerate(labels)]
        table = pd.concat(parts).sample(frac=1, random_state=seed)
        assert "'qq'" in outcome(lambda: fk.read_results(table))[1]  # noqa: B023
