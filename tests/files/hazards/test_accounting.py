"""Whatever a hazard file says is used, harmless, or named in a warning."""

import json
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fragkit as fk
from fragkit.errors import ArgumentError, ChoiceError

IM = np.array([0.01, 0.04, 0.1, 0.3, 0.9, 2.0])
RATE = np.array([0.05, 0.012, 0.0035, 0.0005, 3e-5, 1.1e-6])
P1, P50 = -np.expm1(-RATE), -np.expm1(-50 * RATE)


def line(*cells):
    return ",".join(f'"{c}"' if "," in str(c) else str(c) for c in cells) + "\n"


def table(columns, above=""):
    rows = zip(*(np.broadcast_to(each, len(IM)) for each in columns.values()), strict=True)
    return above + line(*columns) + "".join(line(*row) for row in rows)


def rows(side, *curves, heading="{}", levels=IM, above=""):
    headings = line(*side, *map(heading.format, levels))
    return above + headings + "".join(line(*labels, *values) for labels, values in curves)


def engine(*curves, imt="PGA", side=("lon", "lat")):
    above = f"#,,\"kind='mean', investigation_time=1.0, imt='{imt}'\"\n"
    return rows(side, *curves or [((7, 46), P1)], heading="poe-{}", above=above)


def stacked(headings, *curves):
    body = (line(*labels, *point) for labels, v in curves for point in zip(IM, v, strict=True))
    return line(*headings) + "".join(body)


def assert_is_the_hazard(hazard, factor=1):
    assert hazard.im == pytest.approx(IM * factor) and hazard.annual_rate == pytest.approx(RATE)


PLAIN = {"PGA (g)": IM, "annual rate": RATE}
BARE_ROW = rows(("name", "lon", "lat"), (("A", 7, 46), RATE))
ROW_OF_P50 = rows(("name", "lon", "lat"), (("A", 7, 46), P50))
FRACTILES = table({"PGA (g)": IM, "mean": RATE / 2, "16%": RATE / 4, "84%": RATE})
NUMBERED = engine(
    (("001", 7, 46), P1),
    (("002", 8, 46), P1 / 2),
    (("003", 9, 46), P1 / 3),
    side=("custom_site_id", "lon", "lat"),
)
STATISTICS = rows(
    ("lat", "lon", "vs30", "period", "statistic"),
    ((-41.3, 174.8, 400, "PGA", "0.9"), 2 * P1),
    ((-41.3, 174.8, 400, "PGA", "mean"), P1),
    ((-41.3, 174.8, 400, "SA(0.5)", "mean"), 3 * P1),
    heading="annual poe - {} g",
    above='"date-time: 03/02/2024, 10:11:12, (UTC)","model version: v1.0.4"\n',
)
XML = f"""<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
<hazardCurves IMT="SA" saPeriod="0.3" saDamping="5.0" investigationTime="50.0">
<IMLs>{" ".join(map(str, IM))}</IMLs><hazardCurve><gml:Point><gml:pos>7 46</gml:pos></gml:Point>
<poEs>{" ".join(map(str, P50))}</poEs></hazardCurve></hazardCurves></nrml>"""

QUIET = {
    "damping": (table({"SA(1.0) [g]": IM, "Annual rate (5% damping)": RATE}), {}, "SA(1.0) [g]"),
    "damped levels": (table({"Sa(T=1s), 5%-damped (g)": IM, "MAFE": RATE}), {}, "SA(1.0) [g]"),
    "own period": (table({"Sa(T1) [g]": IM, "MAF": RATE}), {}, "Sa(T1) [g]"),
    "any period": (table({"Sa(T1) [g]": IM, "MAF": RATE}), {"measure": "SA(0.7)"}, "SA(0.7) [g]"),
    "hertz": (table({"SA(5 Hz) (g)": IM, "rate [1/a]": RATE}), {}, "SA(0.2) [g]"),
    "numbered": (table({"x": IM, "rate 1": RATE, "rate 2": RATE / 2}), {"site": 0}, None),
    "rows by measure": (
        rows(["imt"], (["PGV"], RATE / 2), (["PGA"], RATE)),
        {"measure": "PGA"},
        "PGA [g]",
    ),
    "fractile first": (
        table({"84%": RATE, "mean": RATE / 2, "PGA (g)": IM}),
        {"site": "84%", "kind": "rate"},
        "PGA [g]",
    ),
    "only the mean": (
        engine(((7, 46, "mean"), P1), side=("lon", "lat", "stat")),
        {"site": "mean"},
        "PGA [g]",
    ),
    "fractile": (FRACTILES, {"site": "84%", "kind": "rate"}, "PGA [g]"),
    "fractile of SA": (
        FRACTILES.replace("PGA", "SA(1.0)"),
        {"site": "84%", "kind": "rate"},
        "SA(1.0) [g]",
    ),
    "percent in words": (table({"PGA in g": IM, "PoE 50 yr, percent": 100 * P50}), {}, "PGA [g]"),
    "percent in cells": (
        table({"PGA (g)": IM, "PoE in 50 years (5% damping)": [f"{100 * p}%" for p in P50]}),
        {},
        "PGA [g]",
    ),
    "ground": (table({"PGA (g)": IM, "Mean rate (1/yr), Vs30=760 m/s": RATE}), {}, "PGA [g]"),
    "declared kind": (ROW_OF_P50, {"kind": "probability", "years": 50}, None),
    "declared span": (ROW_OF_P50, {"years": 50, "measure": "PGA"}, "PGA [g]"),
    "declared unit": (BARE_ROW, {"measure": "PGV [m/s]"}, "PGV [m/s]"),
    "engine's unit": (BARE_ROW, {"measure": "PGV"}, "PGV [cm/s]"),
    "name as text": (NUMBERED, {"site": "001"}, "PGA [g]"),
    "place for a name": (NUMBERED, {"site": "7.0, 46.00"}, "PGA [g]"),
    "band": (engine(imt="AvgSA(1.0)"), {"measure": "AvgSA(0.2, 1.5) [g]"}, "AvgSA(0.2, 1.5) [g]"),
    "other measure": (engine(imt="MMI"), {"measure": "MMI [-]"}, "MMI [-]"),
    "statistic": (STATISTICS, {"measure": "PGA", "site": "mean"}, "PGA [g]"),
    "restated": (table(PLAIN | {"return period": 1 / RATE, "PoE in 50 y": P50}), {}, "PGA [g]"),
    "id and note": (table({"id": list("abcdef")} | PLAIN | {"note": "ok"}), {}, "PGA [g]"),
    "settings": (
        table({"iml": IM, "poe": P50}, "# imt: PGA\n# units: g\n# investigation time: 50\n"),
        {},
        "PGA [g]",
    ),
    "columns that state": (
        table({"imt": "PGA", "unit": "g", "investigation_time": 50, "iml": IM, "poe": P50}),
        {},
        "PGA [g]",
    ),
    "stacked": (
        stacked(
            ("zone", "period", "level (g)", "rate"),
            (("north", 0.2), RATE / 2),
            (("north", 1.0), RATE / 3),
            (("south", 1.0), RATE),
        ),
        {"measure": "SA(1)", "site": "south"},
        "SA(1.0) [g]",
    ),
    "pairs": (
        table({"PGA (g)": IM / 2, "rate": RATE / 2, "SA(1) (g)": IM, "Rate": RATE}),
        {"measure": "SA(1)"},
        "SA(1.0) [g]",
    ),
    "values by measure": (
        table({"Ground motion (g)": IM, "PGA": RATE / 2, "SA(0.2)": RATE}),
        {"measure": "SA(0.2)", "kind": "rate"},
        "SA(0.2) [g]",
    ),
    "levels by fractile": (
        table({"Annual frequency": RATE, "16° percentile": IM / 2, "50° percentile": IM}),
        {"measure": "PGA [g]", "site": "50° percentile"},
        "PGA [g]",
    ),
    "a level of 0": (table(PLAIN) + "0,0.3\n", {}, "PGA [g]"),
    "agreeing title": (
        table(PLAIN, "Probabilistic hazard: annual rates, PGA in g\n"),
        {},
        "PGA [g]",
    ),
    "xml": (XML, {}, "SA(0.3) [g]"),
}


@pytest.mark.parametrize(("text", "options", "measure"), QUIET.values(), ids=QUIET)
def test_what_is_stated_or_declared_is_used(saved, text, options, measure):
    hazard = fk.read_hazard(saved(text), **options)
    assert hazard.measure == measure
    assert_is_the_hazard(hazard)


NAMED = {
    "column": (table(PLAIN | {"multiplier": 0.001}), {}, "'multiplier'"),
    "column of rows": (engine(((7, 46, 2), P1), side=("lon", "lat", "amp")), {}, "'amp'"),
    "restated wrongly": (table(PLAIN | {"return period": 50 / RATE}), {}, "disagrees"),
    "words": (table({"PGA (g)": IM, "monthly rate": RATE}), {}, "'monthly'"),
    "per": (table({"PGA (g)": IM, "rate per season": RATE}), {"kind": "rate"}, "'per season'"),
    "factor in a unit": (table({"PGA (0.01 g)": IM, "rate": RATE}), {"measure": "PGA [g]"}, "0.01"),
    "damping": (table({"SA(1) (g)": IM, "rate, 2% damping": RATE}), {}, "2% damped"),
    "period above": (
        table({"Sa (g)": IM, "rate": RATE}, "# T = 0.5\n"),
        {"measure": "SA(1)"},
        "T = 0.5",
    ),
    "words beside a declaration": (
        table({"PGA (g)": IM, "return period (months)": 1 / RATE}),
        {"kind": "return_period"},
        "'months'",
    ),
    "band": (engine(imt="AvgSA(1.0)"), {}, "programs differ on the band"),
    "mean": (STATISTICS, {"measure": "PGA"}, "took the mean"),
    "usually g": (BARE_ROW, {"measure": "PGA [m/s2]"}, "as declared"),
}


@pytest.mark.parametrize(("text", "options", "words"), NAMED.values(), ids=NAMED)
def test_what_is_not_used_is_named(saved, text, options, words):
    with pytest.warns(fk.FragkitWarning, match=words):
        assert_is_the_hazard(fk.read_hazard(saved(text), **options))


QUOTED = {
    "design level": (table(PLAIN, "# 10% in 50 years; a grid of 10 x 10 km\n"), 1, "PGA [g]"),
    "factor above": (table(PLAIN, "# scale factor = 0.001\n"), 1, "PGA [g]"),
    "unit above": (table(PLAIN, "# accelerations are in gal\n"), 1, "PGA [g]"),
    "span above": ("# chance in 30 years\n" + BARE_ROW, 1, None),
    "factor below": (table(PLAIN) + "# all values x 1000\n", 8, "PGA [g]"),
    "two spans": (
        table({"PGA (g)": IM, "PoE in 30 years": -np.expm1(-30 * RATE)}, "# time span: 50\n"),
        1,
        "PGA [g]",
    ),
}


@pytest.mark.parametrize(("text", "number", "measure"), QUOTED.values(), ids=QUOTED)
def test_a_note_that_is_not_used_is_quoted(saved, warns, text, number, measure):
    with warns("unused", f"line {number}, '{text.splitlines()[number - 1]}'"):
        hazard = fk.read_hazard(saved(text))
    assert hazard.measure == measure
    assert_is_the_hazard(hazard)


REFUSED = {
    "map": ("lon,lat,PGA-0.1,PGA-0.02\n7,46,0.2,0.4\n8,46,0.3,0.5\n", {}, "hazard map.*hcurves"),
    "map of one site": ("lon,lat,PGA,SA(0.2)\n7,46,0.2,0.4\n", {}, "hazard map"),
    "map by return period": ("lon,lat,475,975,2475\n7,46,0.2,0.3,0.4\n", {}, "a map.*hcurves"),
    "spectra": ("lon,lat,0.1~PGA,0.1~SA(0.2)\n7,46,0.3,0.7\n", {}, "uniform hazard spectra"),
    "spectrum": ("Period (s),SA (g)\n0.2,0.9\n1,0.4\n2,0.2\n", {"kind": "rate"}, "a spectrum"),
    "xml map": (XML.replace("hazardCurves", "hazardMap"), {}, "holds hazardMap"),
    "factor": (table({"PGA (g)": IM, "rate x1000": RATE * 1000}), {}, "is scaled"),
    "logarithm": (table({"PGA (g)": IM, "-log10 rate": -np.log10(RATE)}), {}, "is scaled"),
    "two files": (engine() + engine(imt="PGV"), {"site": 0}, "joins PGA and PGV"),
    "band elsewhere": (engine(imt="AvgSA(3.0)"), {"measure": "AvgSA(0.2, 1.5)"}, "the file is in"),
    "name in words": (
        table({"Peak ground acceleration (g)": IM, "rate": RATE}),
        {"measure": "SA(1) [g]"},
        "the file is in Peak ground acceleration",
    ),
    "name or row": (NUMBERED, {"site": "1"}, "ambiguous"),
}


@pytest.mark.parametrize(("text", "options", "words"), REFUSED.values(), ids=REFUSED)
def test_what_is_no_hazard_curve_or_is_ambiguous_is_refused(saved, text, options, words):
    with pytest.raises(fk.InputError, match=words):
        fk.read_hazard(saved(text), **options)


def test_a_whole_number_is_a_row_and_its_namesake_is_named(saved):
    with pytest.warns(fk.FragkitWarning, match="ambiguous.*site='001'"):
        second = fk.read_hazard(saved(NUMBERED), site=1)
    assert second.annual_rate == pytest.approx(-np.log1p(-P1 / 2))


def test_questions_carry_their_argument_and_choices(saved):
    for text, argument, choices in (
        (NUMBERED, "site", ["001", "002", "003"]),
        (STATISTICS, "measure", ["PGA", "SA(0.5)"]),
        (engine(((7, 46), P1), ((7, 46), P1 / 2)), "site", [0, 1]),
    ):
        with pytest.raises(ChoiceError, match=f"{argument}=") as caught:
            fk.read_hazard(saved(text))
        assert (caught.value.argument, caught.value.choices) == (argument, choices)
    for options, argument in (
        ({}, "kind"),
        ({"kind": "probability"}, "years"),
        ({"kind": "rate", "measure": "PGA"}, "measure"),
    ):
        with pytest.raises(ArgumentError, match=f"{argument}=") as caught:
            fk.read_hazard(saved(table({"PGA": IM, "y": RATE})), **options)
        assert caught.value.argument == argument


def test_assumed_rates_that_look_like_probabilities_are_questioned(saved):
    with pytest.warns(fk.FragkitWarning, match="look like probabilities"):
        fk.read_hazard(saved(ROW_OF_P50))
    assert fk.read_hazard(saved(ROW_OF_P50), kind="rate").annual_rate == pytest.approx(P50)
    with pytest.warns(fk.FragkitWarning, match="changed places"):
        fk.read_hazard(saved(table({"x": RATE, "y": IM})), kind="rate")


def test_bare_levels_are_as_declared_unless_they_run_as_those_of_the_usgs(saved):
    in_gal = rows(("lon", "lat"), ((7, 46), RATE), levels=IM * 981)
    assert_is_the_hazard(fk.read_hazard(saved(in_gal), "PGA [gal]"), 981)
    theirs = rows(("lon", "lat"), ((7, 46), RATE), levels=IM / 4)
    with pytest.warns(fk.FragkitWarning, match="taken in g and converted"):
        assert_is_the_hazard(fk.read_hazard(saved(theirs), "PGA [m/s2]"), fk.G / 4)
    stated = saved("# units: m/s2\n" + theirs)
    assert_is_the_hazard(fk.read_hazard(stated, "PGA [m/s2]"), 1 / 4)


def power_laws(*imts):
    """H = 1e-4 (a T)^-2.5 at each period, so that the spectrum falls as 1 / T."""
    response = []
    for imt, period in imts:
        data = [{"component": "Total", "yvals": list(1e-4 * (IM * period) ** -2.5)}]
        response.append({"metadata": {"imt": imt, "xvals": list(IM)}, "data": data})
    return json.dumps({"response": response})


def test_sa_between_two_periods_is_interpolated_and_never_extrapolated(saved):
    path = saved(power_laws(("PGA", 1), ("SA2P0", 2), ("SA0P5", 0.5), ("SA1P0", 1)))
    with pytest.warns(fk.FragkitWarning, match=r"between SA\(0.5\) and SA\(1.0\)"):
        hazard = fk.read_hazard(path, "SA(0.7) [m/s2]")
    assert hazard.measure == "SA(0.7) [m/s2]"
    assert hazard.annual_rate == pytest.approx(1e-4 * (hazard.im / fk.G * 0.7) ** -2.5)
    assert hazard.annual_rate[[0, -1]] == pytest.approx([1e-4 * 0.01**-2.5, 1e-4])
    for outside in ("SA(0.3)", "SA(2.5)"):
        with pytest.raises(ChoiceError, match="not extrapolated"):
            fk.read_hazard(path, outside)


def test_periods_of_different_sites_are_not_mixed(saved):
    curves = (("hill", "SA(0.5)"), RATE), (("bay", "SA(1.0)"), RATE / 2)
    with pytest.raises(ArgumentError, match="same site"):
        fk.read_hazard(saved(stacked(("site", "imt", "iml (g)", "rate"), *curves)), "SA(0.7)")


LEVELS = {"PGA (g)": IM, "pga_gal": IM * fk.G * 100, "PGA [m/s²]": IM * fk.G, "PGA (%g)": 100 * IM}
VALUES = {
    "annual rate": RATE,
    "Annual frequency (%)": 100 * RATE,
    "Return period [yr]": 1 / RATE,
    "AEP": P1,
    "PoE in 50 years (%)": 100 * P50,
}
WORDS = st.text("abcdefghijklmnopqrstuvwxyz", min_size=1, max_size=9)
TABLES = st.tuples(st.sampled_from(sorted(LEVELS)), st.sampled_from(sorted(VALUES)))


def is_right_or_flagged(path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            hazard = fk.read_hazard(path, "PGA [g]")
        except fk.InputError:
            return True
    return bool(caught) or np.allclose([hazard.im, hazard.annual_rate], [IM, RATE], atol=0)


@given(TABLES, st.permutations(range(len(IM))), st.booleans())
def test_any_unit_kind_and_order_give_one_hazard(saved, headings, order, swapped):
    columns = [(headings[0], LEVELS[headings[0]][order]), (headings[1], VALUES[headings[1]][order])]
    text = table(dict(columns[::-1] if swapped else columns))
    assert_is_the_hazard(fk.read_hazard(saved(text), "PGA [g]"))


@given(
    TABLES, WORDS, st.integers(0, 2), st.sampled_from([2.5, "x", list("aabbcc"), RATE * 3, IM * 2])
)
def test_a_further_column_never_changes_the_curve_in_silence(saved, headings, word, place, cells):
    columns = [(headings[0], LEVELS[headings[0]]), (headings[1], VALUES[headings[1]])]
    columns.insert(place, (word, cells))
    assert is_right_or_flagged(saved(table(dict(columns))))


@given(
    WORDS,
    st.sampled_from(["x{}", "*{}", "/ {}", "({})", "per {} years", "{{}} {}"]),
    st.integers(2, 3),
)
def test_a_factor_in_any_words_is_never_passed_over(saved, word, form, power):
    factor = form.format(10**power).format(word)
    assert is_right_or_flagged(saved(table({"PGA (g)": IM, f"rate {factor}": RATE / 10**power})))
    assert is_right_or_flagged(saved(table({f"PGA {factor} (g)": IM / 2, "rate": RATE})))


@given(TABLES, WORDS, st.booleans())
def test_a_renamed_column_of_values_is_never_misread_in_silence(saved, headings, word, first):
    columns = [(headings[0], LEVELS[headings[0]]), (f"q{word}", VALUES[headings[1]])]
    assert is_right_or_flagged(saved(table(dict(columns[::-1] if first else columns))))
