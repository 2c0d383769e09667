import pytest

import fragkit as fk
from fragkit.units import conversion, find_measure, measure_conversion, parse_measure


@pytest.mark.parametrize(
    ("unit", "si"),
    [("g", 9.80665), ("G", 9.80665), ("gal", 0.01), ("cm/s^2", 0.01), ("m/s²", 1), ("m/s/s", 1)]
    + [("CM/SEC/SEC", 0.01), ("in/s2", 0.0254), ("%g", 0.0980665)],
)
def test_spellings_of_acceleration(unit, si):
    assert conversion(unit, "m/s2") == pytest.approx(si)


@pytest.mark.parametrize(
    ("label", "standard"),
    [
        ("sa(1) [G]", "SA(1.0) [g]"),
        ("SA(0.50s) (m/s²)", "SA(0.5) [m/s2]"),
        (" pga (g)", "PGA [g]"),
        ("pressure [kPa]", "pressure [kPa]"),
        ("wind speed [knots]", "wind speed [knots]"),
    ],
)
def test_a_measure_has_one_spelling(label, standard):
    assert str(parse_measure(label)) == standard


@pytest.mark.parametrize("label", ["PGA", "SA(1.0)", "PGA []", "[g]", 3, None])
def test_no_unit_is_guessed(label):
    assert find_measure(label) is None


def test_wrong_units_and_measures_are_refused():
    with pytest.raises(fk.InputError, match="not a unit of PGA"):
        parse_measure("PGA [cm/s]")
    with pytest.raises(fk.InputError, match="different measures"):
        measure_conversion("SA(1) [g]", "SA(0.5) [g]")
    with pytest.raises(fk.InputError, match="cannot convert"):
        conversion("g", "kPa")
