"""Whatever a fragility file says is used, harmless, or named in a warning, and is written again."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import fragkit as fk

HEAD = "ID,Incomplete,Demand-Type,Demand-Unit,LS1-Family,LS1-Theta_0,LS1-Theta_1"
PIER = "pier,0,Peak Ground Acceleration,g,lognormal,0.5,0.6"
IM = np.geomspace(0.01, 10, 200)
PARAMS = '<params mean="0.598609" stddev="0.394051"/>'
TRUE = fk.Lognormal(0.5, 0.6)


def nrml(version, body, about=""):
    return (
        f'<nrml xmlns="http://openquake.org/xmlns/nrml/{version}"><fragilityModel {about}>'
        f"<description>Made up</description><limitStates>light</limitStates>{body}"
        "</fragilityModel></nrml>"
    )


def continuous(limits):
    function = f'<imls imt="PGA" {limits}/>' + PARAMS.replace("mean", 'ls="light" mean')
    return nrml(
        0.5, f'<fragilityFunction id="a" format="continuous">{function}</fragilityFunction>'
    )


OLD = nrml(
    0.4,
    '<ffs noDamageLimit="0.1" type="lognormal"><taxonomy> a </taxonomy>'
    f'<IML IMT="PGA" minIML="0.05" maxIML="2" imlUnit="g"/><ffc ls="light">{PARAMS}</ffc></ffs>',
    'format="continuous"',
)


def rewritten(models, folder, *forms):
    for form in forms:
        fk.write_fragility(models, folder / "again", form)
        models = fk.read_fragility(folder / "again")
    return models


def test_continuous_functions_of_nrml_04(saved, resave, tmp_path):
    models = fk.read_fragility(saved(resave(OLD)))
    for read in (models, rewritten(models, tmp_path, "json", "nrml")):
        assert read["a"].measure == "PGA [g]"
        assert read["a"]["light"]([0.1, 0.5, 5]) == pytest.approx([0, 0.5, TRUE(2)], rel=1e-5)


@pytest.mark.parametrize("shared", [False, True])
def test_discrete_functions_of_nrml_04(saved, tmp_path, shared):
    levels = '<IML IMT="MMI">6 8 10</IML>'
    function = '<ffs noDamageLimit="5"><taxonomy>a</taxonomy>{}<ffd ls="light"><poEs>0.2 0.4 0.9</poEs></ffd></ffs>'
    body = levels + function.format("") if shared else function.format(levels)
    models = fk.read_fragility(saved(nrml(0.4, body, 'format="discrete"')))
    for read in (models, rewritten(models, tmp_path, "nrml")):
        assert read["a"][0]([4, 5.5, 9, 12]) == pytest.approx([0, 0.1, 0.65, 0.9])


def test_a_stated_unit_is_applied_or_named(saved, tmp_path):
    with pytest.warns(fk.FragkitWarning, match="converted PGA from imlUnit='m/s2'"):
        models = fk.read_fragility(saved(OLD.replace('"g"', '"m/s2"')))
    curve = rewritten(models, tmp_path, "nrml")["a"][0].to("m/s2")
    assert curve([0.09, 0.5, 5]) == pytest.approx([0, 0.5, TRUE(2)], rel=1e-5)
    with pytest.warns(fk.FragkitWarning, match="imlUnit='m' is not a unit of PGA"):
        assert fk.read_fragility(saved(OLD.replace('"g"', '"m"')))["a"][0](0.5) == pytest.approx(
            0.5, 1e-5
        )


def test_a_limit_of_no_damage_under_the_least_intensity_has_no_effect_and_is_named(saved):
    with pytest.warns(fk.FragkitWarning, match=r"no shaking.*'a' \(0.197\).*noDamageLimit"):
        curve = fk.read_fragility(saved(continuous('minIML="0.3" noDamageLimit="0.05"')))["a"][0]
    assert curve([0.01, 0.3]) == pytest.approx(TRUE(0.3), rel=1e-5)
    honored = fk.read_fragility(saved(continuous('minIML="0.3" noDamageLimit="0.3"')))["a"][0]
    assert honored([0.01, 0.3, 0.5]) == pytest.approx([0, 0, 0.5], rel=1e-5)


@pytest.mark.parametrize("text", [OLD, continuous("")], ids=["0.4", "0.5"])
@given(st.from_regex(r"q[a-z]{1,8}", fullmatch=True), st.data())
def test_any_further_attribute_or_element_is_named(saved, text, word, data):
    ends = [at for at in range(len(text)) if text.startswith(('">', '"/>'), at)][1:]
    at = data.draw(st.sampled_from(ends)) + 1
    further = text[:at] + f' {word}="2"' + text[at:], text.replace("<params", f"<{word}/><params")
    for changed in further:
        with pytest.warns(fk.FragkitWarning, match=word):
            assert fk.read_fragility(saved(changed))["a"][0](0.5) == pytest.approx(0.5, 1e-5)


@pytest.mark.parametrize(("lower", "upper"), [(0.3, 0.8), (0.3, ""), ("", 0.8)])
def test_a_truncated_capacity_is_read_and_written_again(saved, tmp_path, lower, upper):
    text = f"{HEAD},LS1-TruncateLower,LS1-TruncateUpper\n{PIER},{lower},{upper}\n"
    models = fk.read_fragility(saved(text))
    ends = np.log(np.array([lower or 1e-9, upper or 1e9]) / 0.5) / 0.6
    expected = stats.truncnorm(*ends).cdf(np.log(IM / 0.5) / 0.6)
    back = rewritten({"pier": models["pier"].to("gal")}, tmp_path, "json", "pelicun")
    assert back["pier"].details == models["pier"].details
    for read in (models, back, rewritten(models, tmp_path, "nrml")):
        assert read["pier"][0](IM) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("column", ["Demand-Expression", "Demand2-Type"])
def test_a_component_with_more_than_one_plain_demand_is_passed_over(saved, column):
    text = f"{HEAD},{column}\n{PIER},\n{PIER.replace('pier', 'deck')},something\n"
    with pytest.warns(fk.FragkitWarning, match=f"passed over.*{column.lower()}.*deck"):
        assert list(fk.read_fragility(saved(text))) == ["pier"]


def test_incomplete_components_are_read_if_they_can_be_and_are_named(saved):
    marked, lacking = (
        PIER.replace("pier,0", "deck,TRUE"),
        "cap,1,Peak Ground Acceleration,g,lognormal,,",
    )
    with pytest.warns(fk.FragkitWarning) as caught:
        models = fk.read_fragility(saved("\n".join([HEAD, PIER, marked, lacking])))
    assert list(models) == ["pier", "deck"]
    assert [str(each.message).rpartition(": ")[2] for each in caught] == ["cap", "deck"]


def test_further_columns_and_gaps_in_the_states_are_written_again(saved, tmp_path, warns):
    head = f"{HEAD},LS3-Family,LS3-Theta_0,LS3-Theta_1,Description,LS1-Shift"
    with warns("unused", "'LS1-Shift'"):
        models = fk.read_fragility(saved(f"{head}\n{PIER},lognormal,1.5,0.4,=tall,-0.1\n"))
        back = rewritten(models, tmp_path, "json", "pelicun")["pier"]
    assert back.states == ("LS1", "LS3")
    assert back.details["pelicun"]["other"] == {"Description": "=tall", "LS1-Shift": "-0.1"}
    with pytest.warns(fk.FragkitWarning, match="NRML cannot hold"):
        rewritten(models, tmp_path, "nrml")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{HEAD}\n{PIER.replace('0.5', '490')}", "cm/s2"),
        (f"{HEAD}\n{PIER.replace('0.6', '60')}", "in percent"),
        (f"{HEAD}\nwall,0,Peak Interstory Drift Ratio,rad,lognormal,2,0.4", "percentages"),
        (f"# medians in gal\n{HEAD}\n{PIER}", "line 1.*only Demand-Unit"),
    ],
    ids=["gal", "beta", "drift", "comment"],
)
def test_unlikely_numbers_are_questioned(saved, text, words):
    with pytest.warns(fk.FragkitWarning, match=words):
        fk.read_fragility(saved(text))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{HEAD},LS1-Theta_0\n{PIER},0.9", "two different values"),
        (f"{HEAD},LS1-TruncateLower,LS1-TruncateUpper\n{PIER},0.8,0.3", "nothing is left"),
        (continuous('/><imls imt="PGV"'), "one imls, and has 2"),
        (OLD.replace('"lognormal"', '"normal"'), "only logncdf"),
    ],
    ids=range(4),
)
def test_repeats_and_contradictions_are_refused(saved, text, words):
    with pytest.raises(fk.InputError, match=words):
        fk.read_fragility(saved(text))


def test_a_name_that_json_gives_twice_is_named(saved, tmp_path):
    fk.write_fragility({"a": [TRUE], "b": [fk.Lognormal(2, 0.3)]}, tmp_path / "two.json")
    with pytest.warns(fk.FragkitWarning, match="'a' is given twice"):
        models = fk.read_fragility(saved((tmp_path / "two.json").read_text().replace('"b"', '"a"')))
    assert models["a"][0].median == 2
