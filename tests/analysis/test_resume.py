"""A checkpoint of a user's function never answers for another model."""

import shutil
import sys
from dataclasses import replace
from pathlib import Path
from types import ModuleType, SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import fragkit as fk

DATA = Path(__file__).parents[1] / "data"
SUITE = [
    fk.Record([0, 1, -1 - n], 0.01, f"r{n}", magnitude=6 + n / 10, distance_km=10 + n)
    for n in range(10)
]
LEVELS = [1.0, 2.0, 3.0, 4.0]


@pytest.fixture
def study(tmp_path):
    def run(model, suite=SUITE):
        return fk.analyze(model, suite, levels=LEVELS, checkpoint=tmp_path)

    return run


class Model:
    """What it does is set from outside, where no digest of its code looks."""

    def __init__(self, respond):
        self.respond, self.calls = respond, 0

    def __call__(self, record):
        self.calls += 1
        answer = self.respond(record)
        return answer if isinstance(answer, dict) else {"peak": answer}


def test_an_unchanged_function_repeats_four_runs(study):
    first, again = Model(lambda r: r.pga), Model(lambda r: r.pga)
    assert study(first).table.equals(study(again).table)
    assert (first.calls, again.calls) == (40, 4)


@pytest.mark.parametrize(
    "changed",
    [
        lambda r: 1.0001 * r.pga,
        lambda r: min(r.pga, 3.5),
        lambda r: max(r.pga, 1.5),
        lambda r: np.nan if r.pga > 3.5 else r.pga,
        lambda r: {"other": r.pga},
    ],
    ids=["slightly", "severe runs", "mild runs", "lost now", "renamed"],
)
def test_a_change_that_no_digest_sees_is_refused(study, tmp_path, changed):
    study(Model(lambda r: r.pga))
    before = (tmp_path / "checkpoint.jsonl").read_bytes()
    with pytest.raises(fk.InputError, match="now gives other demands for 'r"):
        study(Model(changed))
    assert (tmp_path / "checkpoint.jsonl").read_bytes() == before


@pytest.mark.parametrize("change", [{"magnitude": 5}, {"distance_km": 99}])
@pytest.mark.parametrize("position", range(10))
def test_another_earthquake_for_one_record_is_refused(study, change, position):
    model = Model(lambda r: r.pga * r.magnitude / r.distance_km)
    study(model)
    suite = [replace(r, **change) if n == position else r for n, r in enumerate(SUITE)]
    with pytest.raises(fk.InputError, match=f"'r{position}'"):
        study(model, suite)


def test_an_earthquake_that_the_function_ignores_may_change(study):
    model = Model(lambda r: r.pga)
    first = study(model)
    assert study(model, [replace(SUITE[0], magnitude=5), *SUITE[1:]]).table.equals(first.table)
    assert model.calls <= 45


@pytest.mark.parametrize("noise", [1e-12, 1e-5])
def test_slight_noise_is_no_change_and_hides_none(tmp_path, noise):
    rng = np.random.default_rng(0)

    def model(factor):
        return Model(lambda r: factor * r.pga * (1 + noise * rng.normal()))

    for n in range(20):
        arguments = {"suite": SUITE[: 1 + n % 5], "checkpoint": tmp_path / str(n)}
        first = fk.analyze(model(1), **arguments)
        assert fk.analyze(model(1), **arguments).table.equals(first.table)
        with pytest.raises(fk.InputError, match="now gives other demands"):
            fk.analyze(model(1.01), **arguments)


def test_a_random_function_is_kept_with_a_warning(study):
    rng = np.random.default_rng(0)
    model = Model(lambda r: r.pga * rng.lognormal(0, 0.3))
    first = study(model)
    with pytest.warns(fk.FragkitWarning, match="between two calls"):
        assert study(model).table.equals(first.table)


@pytest.mark.parametrize(("limit", "lost"), [(3.5, 10), (0, 40)])
def test_lost_runs_are_run_again(study, limit, lost):
    with pytest.warns(fk.FragkitWarning, match=f"{lost} of 40"):
        study(Model(lambda r: np.nan if r.pga > limit else r.pga))
    mended = Model(lambda r: r.pga)
    assert study(mended)["peak"].tolist() == pytest.approx(LEVELS * 10)
    assert mended.calls <= lost + 4


@pytest.mark.parametrize(("odd", "most_calls"), [("r0", 41), ("r6", 21)])
def test_a_misnamed_demand_is_not_kept(study, odd, most_calls):
    for _ in range(2):
        with pytest.raises(fk.InputError, match=f"'{odd}'"):
            study(Model(lambda r: {"paek" if r.name == odd else "peak": r.pga}))
    mended = Model(lambda r: r.pga)
    assert study(mended)["peak"].tolist() == pytest.approx(LEVELS * 10)
    assert mended.calls <= most_calls
    with pytest.raises(fk.InputError, match="different study"):
        study(Model(lambda r: {"other": r.pga}))


STORED = {
    "suite": [
        fk.Record([0, 1, -1, 0.5] * 10, 0.125, "pulse", magnitude=6.5),
        fk.Record([0, 2, -1] * 10, 0.125, "saw", magnitude=7),
    ],
    "levels": [1, 2, 3, 4, 3.5, 2.5],
}


@pytest.mark.filterwarnings("ignore:.*still gives the same")  # Bytecode differs between Pythons.
@pytest.mark.parametrize("name", ["checkpoint_v1_function.jsonl", "checkpoint_v2.jsonl"])
def test_each_format_opens_and_its_lost_runs_are_mended(tmp_path, name):
    path = shutil.copy(DATA / name, tmp_path)
    with pytest.raises(fk.InputError, match="now gives other demands"):
        fk.analyze(Model(lambda r: r.pga), **STORED, checkpoint=path)
    model = Model(lambda r: r.pga * r.magnitude)
    runs = fk.analyze(model, **STORED, checkpoint=path)
    assert runs["peak"].tolist() == pytest.approx(np.outer([6.5, 7], STORED["levels"]).ravel())
    assert model.calls < 12


@pytest.mark.parametrize("position", range(10))
def test_version_1_does_not_hide_another_earthquake(study, tmp_path, position):
    shutil.copy(DATA / "checkpoint_v1_earthquakes.jsonl", tmp_path / "checkpoint.jsonl")
    suite = [replace(r, magnitude=5) if n == position else r for n, r in enumerate(SUITE)]
    with pytest.raises(fk.InputError, match=f"'r{position}'"):
        study(Model(lambda r: r.pga * r.magnitude), suite)


FACTORS, WEIGHTS = {"r0": 1.0}, np.ones(10)


class Base:
    weak = 1.0

    @property
    def factor(self):
        return self.weak

    def peak(self, record):
        return record.pga * (self.factor if record.name == "r5" else 1)


class Tower(Base):
    calls = 0

    def __call__(self, record):
        self.calls += 1
        return {"peak": self.peak(record) * FACTORS.get(record.name, 1) * WEIGHTS[5]}


@pytest.mark.parametrize(
    ("change", "name"),
    [
        (lambda patch, tower: patch.setattr(Base, "weak", 1 + 1e-9), "Tower.weak"),
        (lambda patch, tower: patch.setattr(tower, "weak", 1 + 1e-9), "Tower.weak"),
        (lambda patch, tower: patch.setitem(FACTORS, "r5", 1 + 1e-9), "FACTORS"),
        (lambda patch, tower: patch.setitem(globals(), "WEIGHTS", WEIGHTS + 1e-9), "WEIGHTS"),
    ],
)
def test_a_setting_that_the_repeated_runs_do_not_show_is_named(study, monkeypatch, change, name):
    study(tower := Tower())
    study(tower)  # Its count of calls has changed, and is no setting.
    change(monkeypatch, tower)
    with pytest.warns(fk.FragkitWarning, match=rf"was written \({name}\)"):
        study(tower)


@pytest.mark.parametrize(
    "held",
    [
        Path,
        np.array,
        lambda x: {x},
        lambda x: [SimpleNamespace(x=x)],
        lambda x: pd.Series([1], [x]),
    ],
)
def test_data_of_any_usual_type_is_a_setting(study, held):
    def model_with(data):
        def model(record, data=data):
            return {"peak": record.pga}

        return model

    study(model_with(held("a")))
    study(model_with(held("a")))
    with pytest.warns(fk.FragkitWarning, match="the defaults of"):
        study(model_with(held("b")))


@pytest.mark.parametrize(
    ("first", "edited"),
    [
        ("model = lambda r: {'peak': min(r.pga, 9)}", "model = lambda r: {'peak': min(r.pga, 8)}"),
        ("model = lambda r, k=9: {'peak': r.pga}", "model = lambda r, k=8: {'peak': r.pga}"),
        (
            "def model(r): return {'peak': max([r.pga])}",
            "def model(r): return {'peak': min([r.pga])}",
        ),
        (
            "def model(r): return {'peak': (lambda: min(r.pga, 9))()}",
            "def model(r): return {'peak': (lambda: min(r.pga, 8))()}",
        ),
    ],
    ids=["a lambda", "its default", "a name", "an inner function"],
)
@pytest.mark.parametrize("folder", ["scripts", "site-packages"])
def test_an_edit_that_the_repeated_runs_do_not_show_is_reported(
    study, monkeypatch, first, edited, folder
):
    module = ModuleType("my_model")
    module.__file__ = f"/{folder}/my_model.py"
    monkeypatch.setitem(sys.modules, "my_model", module)
    for _ in range(2):
        exec(first, vars(module))
        study(module.model)
    exec(edited, vars(module))
    with pytest.warns(fk.FragkitWarning) as caught:
        study(module.model)
    assert [each.message.code for each in caught] == ["function-changed"]
