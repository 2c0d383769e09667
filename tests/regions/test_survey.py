import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import surveys
from scipy import stats
from scipy.optimize import approx_fprime
from scipy.special import logsumexp
from statsmodels.miscmodels.ordinal_model import OrderedModel

import fragkit as fk
from fragkit.fitting.uncertain_shaking import Survey

pytestmark = pytest.mark.filterwarnings("ignore:.*the fit extrapolates")

# Beta, and the medians of D1, D3 and D5 in g: with exact shaking, and with uncertain shaking.
REFERENCE = {
    "A-L": [1.243, 0.0945, 0.229, 0.767, 0.736, 0.124, 0.231, 0.488],
    "A-MH": [1.110, 0.0705, 0.183, 0.641, 0.625, 0.108, 0.209, 0.434],
    "B-L": [1.364, 0.225, 0.663, 1.98, 0.886, 0.202, 0.438, 0.909],
    "B-MH": [1.352, 0.159, 0.487, 1.56, 0.765, 0.164, 0.340, 0.678],
    "C1-L": [1.514, 0.376, 1.34, 4.29, 0.991, 0.283, 0.691, 1.51],
    "C1-MH": [1.340, 0.275, 0.936, 2.48, 0.874, 0.232, 0.544, 1.05],
}


def numbers(model):
    return [model[0].beta, *(curve.median for curve in model[::2])]


@pytest.mark.parametrize("kind", REFERENCE)
def test_laquila_has_the_reference_values(aquila, kind):
    found = numbers(aquila.exact[kind]) + numbers(aquila.models[kind])
    assert found == pytest.approx(REFERENCE[kind], rel=0.005)


def test_the_exact_fit_is_that_of_statsmodels(aquila):
    cells = aquila.counts.query("`class` == 'C1-MH'").drop(columns="class").melt("place")
    each = cells.loc[cells.index.repeat(cells["value"])]
    x = np.log(aquila.shaking.median[each["place"]].to_numpy())
    peer = OrderedModel(each["variable"].str[1].astype(int).to_numpy(), x[:, None])
    best = peer.fit(method="bfgs", gtol=1e-8, disp=False).params
    medians = np.exp(peer.transform_threshold_params(best)[1:-1:2] / best[0])
    assert numbers(aquila.exact["C1-MH"]) == pytest.approx([1 / best[0], *medians], rel=1e-4)


def test_shaking_that_is_nearly_known_gives_the_exact_fit_and_its_band(aquila):
    known = replace(aquila.shaking, log_covariance=1e-9 * aquila.shaking.log_covariance)
    found, exact = fk.fit_survey(aquila.counts, known)["B-L"], aquila.exact["B-L"]
    assert numbers(found) == pytest.approx(numbers(exact), rel=1e-4)
    assert np.ptp(found["D3"].band(0.2)) == pytest.approx(np.ptp(exact["D3"].band(0.2)), rel=0.03)


def test_laplaces_method_agrees_with_a_grid_and_has_the_right_gradient():
    counts = np.array([[[200, 60, 40], [90, 8, 2]], [[50, 70, 180], [40, 30, 30]]])
    mean, C = np.log([0.1, 0.3]), np.array([[0.4, 0.15], [0.15, 0.3]])
    survey = Survey(counts, mean, np.linalg.cholesky(C))
    parameters = np.log([[0.6, 0.15, 0.7], [0.8, 0.3, 0.9]])

    x, step = np.linspace(-4, 0.5, 700, retstep=True)
    by_place = np.zeros((2, len(x)))
    for kind, (beta, first, gap) in enumerate(np.exp(parameters)):
        reaching = stats.lognorm.cdf(np.exp(x), beta, scale=[[first], [first * np.exp(beta * gap)]])
        by_place += counts[:, kind] @ np.log(-np.diff(reaching, axis=0, prepend=1, append=0))
    prior = stats.multivariate_normal(mean, C).logpdf(np.dstack(np.meshgrid(x, x, indexing="ij")))
    integral = logsumexp(by_place[0][:, None] + by_place[1] + prior) + 2 * np.log(step)

    value, gradient = survey.log_likelihood(parameters)
    assert value == pytest.approx(integral, abs=0.003)
    slopes = approx_fprime(
        parameters.ravel(), lambda each: survey.log_likelihood(each.reshape(2, 3))[0], 1e-6
    )
    assert gradient == pytest.approx(slopes, abs=0.002)


@pytest.mark.slow
def test_simulated_surveys_give_their_beta_and_honest_intervals(aquila):
    """A quick part of the benchmark. The limits are three standard errors from 90%."""
    scores = surveys.scores(aquila.shaking, 0.5, aquila.exposure.query("`class` < 'B'"), 100)
    uncertain, exact = scores.loc["uncertain"], scores.loc["exact"]
    assert uncertain["surveys"] >= 95 and uncertain["ratio"] == pytest.approx(1, abs=0.1)
    assert uncertain[["beta", "median", "P(0.2 g)"]].between(0.81, 0.99).all()
    assert exact["ratio"] > 1.3 and exact["P(0.2 g)"] < 0.3


def test_the_curves_go_into_risk_and_files_in_any_unit(aquila, tmp_path):
    curve, hazard = aquila.models["A-L"]["D3"], fk.cases.example_hazard("moderate")
    in_si = fk.fit_survey(
        aquila.counts, aquila.quake.shaking(aquila.places, "PGA", aquila.stations)
    )
    for other in in_si["A-L"]["D3"], curve.to("m/s2"):
        assert other.band(0.2 * fk.G) == pytest.approx(curve.band(0.2), rel=1e-3)
    assert np.ptp(curve.widened(0.5).band(0.2)) < np.ptp(curve.band(0.2))
    risk = fk.convolve(curve, hazard)
    assert risk.interval()[0] < risk.annual_rate < risk.interval()[1]
    fk.write_fragility(aquila.models, tmp_path / "curves.json")
    assert fk.read_fragility(tmp_path / "curves.json")["A-L"]["D3"] == curve
    with pytest.raises(fk.InputError, match="uncertain shaking"):
        fk.goodness_of_fit(curve)


@pytest.mark.parametrize(
    "change",
    [
        lambda t: t.sample(frac=1, random_state=1).iloc[:, ::-1],
        lambda t: t.assign(place="0" + t["place"].astype(str)),
        lambda t: t.assign(place=t["place"].astype(float)).set_index(["place", "class"]),
        lambda t: pd.concat([t.assign(D0=0, D1=0), t.assign(D2=0, D3=0, D4=0, D5=0)]),
        lambda t: t.rename(columns=dict(D0="none", D2="DS2")),
        lambda t: t.assign(**{"class": t["class"].where(t.index != 8, " b-l")}).to_dict("records"),
        lambda t: t.rename(columns=str.upper).assign(Vs30=400 + t.index),
    ],
)
def test_another_layout_gives_the_same_fit(aquila, change):
    found = fk.fit_survey(change(aquila.counts), aquila.shaking, exact=True)
    assert numbers(found["B-L"]) == pytest.approx(numbers(aquila.exact["B-L"]))


def test_places_with_no_survey_change_nothing(aquila):
    fewer = aquila.quake.shaking(aquila.places[::2], stations=aquila.stations)
    counts = aquila.counts[aquila.counts["place"].isin(fewer.places.index)]
    one, other = (fk.fit_survey(counts, each)["A-L"] for each in (fewer, aquila.shaking))
    assert numbers(one) == pytest.approx(numbers(other), rel=1e-4)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda t: t.replace({"place": {66049: 99999}}), "row 157.*no shaking for the place 99999"),
        (lambda t: t.assign(D2=t["D2"] / 2), "whole number"),
        (lambda t: t.assign(D2=-t["D2"]), "whole number"),
        (lambda t: t.drop(columns="D0"), "undamaged"),
        (lambda t: t.drop(columns="class"), "named 'class'"),
        (lambda t: t.assign(D4=t["D4"].where(t["class"] != "B-L", 0)), "class B-L is in D4"),
        (lambda t: t.query("place == 66049"), "two or more"),
        (lambda t: t.rename(columns={"D0": "none"}).eval("n = none+D1+D2+D3+D4+D5"), "a total"),
        (lambda t: t.rename(columns={f"D{n}": f"D{5 - n}" for n in range(6)}), "fall or stay"),
    ],
)
def test_bad_counts_are_refused(aquila, change, words):
    with pytest.raises(fk.InputError, match=words):
        fk.fit_survey(change(aquila.counts), aquila.shaking)


def test_what_could_change_the_answer_is_questioned(aquila):
    cumulative = aquila.counts.copy()
    cumulative.loc[:, "D1":] = aquila.counts.iloc[:, :2:-1].cumsum(axis=1)
    for counts, code in [
        (aquila.counts.assign(unknown=aquila.counts["D1"]), "unused"),
        (cumulative, "cumulative-counts"),
        (aquila.counts.rename(columns={"D0": "nessuno"}), "guessed"),
        (aquila.counts, "fit-extrapolates"),
    ]:
        with pytest.warns(fk.FragkitWarning) as caught:
            fk.fit_survey(counts, aquila.shaking, exact=True)
        assert caught[0].message.code == code and len(caught) <= 2


def recipe(heading):
    page = (Path(__file__).parents[2] / "docs/files.md").read_text(encoding="utf-8")
    return re.search(rf"# {heading}\n.*?```python\n(.*?)```", page, re.DOTALL)[1]


def test_the_manuals_recipe_groups_single_buildings(aquila, tmp_path, monkeypatch):
    cells = aquila.counts.melt(["place", "class"], var_name="grade")
    buildings = cells.loc[cells.index.repeat(cells["value"])].merge(aquila.places)
    buildings[["x_km", "y_km", "vs30", "class", "grade"]].to_csv(tmp_path / "buildings.csv")
    monkeypatch.chdir(tmp_path)
    names = {"fk": fk, "quake": aquila.quake, "stations": aquila.stations}
    exec(recipe("A survey of single buildings"), names)
    assert names["counts"].loc[:, "D0":].sum().sum() == 56_410
    assert numbers(names["models"]["A-L"]) == pytest.approx(numbers(aquila.models["A-L"]), rel=0.03)


@pytest.mark.filterwarnings("ignore::fragkit.FragkitWarning")
def test_the_manuals_recipe_reads_hazus_and_fema_p58():
    pytest.importorskip("dlml")
    exec(recipe("Published curves"), names := {"fk": fk})
    masonry, partition = names["masonry"].table, names["partition"].table
    assert masonry["median"].tolist() == [0.13, 0.17, 0.26, 0.37]
    assert (
        masonry["beta"].round(2).tolist() == [0.64] * 4 and masonry["measure"].iloc[0] == "PGA [g]"
    )
    assert partition[["median", "beta"]].to_numpy().tolist() == [
        [0.005, 0.4],
        [0.01, 0.3],
        [0.021, 0.2],
    ]
    assert partition["measure"].iloc[0] == "Peak Interstory Drift Ratio [-]"


def test_a_very_large_survey_and_one_with_a_rare_class_are_fitted():
    shaking, exposure = surveys.scattered(40, 50_000)
    rare = exposure[:2].assign(**{"class": "B-L", "buildings": 2000})
    for seed in range(4):
        counts = surveys.survey(
            shaking, surveys.truth(0.6), pd.concat([exposure, rare], ignore_index=True), seed
        )
        betas = [model[0].beta for model in fk.fit_survey(counts, shaking).values()]
        assert betas == pytest.approx([0.6, 0.6], rel=0.4)


def test_a_file_keeps_the_spelling_of_its_classes(aquila, tmp_path):
    for names in ["1.1", "1.10"], ["N", "Y"]:
        counts = aquila.counts.query("`class` < 'B'").replace(["A-L", "A-MH"], names)
        counts.to_csv(tmp_path / "counts.csv", index=False)
        assert list(fk.fit_survey(tmp_path / "counts.csv", aquila.shaking, exact=True)) == names
