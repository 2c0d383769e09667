"""Units, and measures: a name with a unit, such as ``"SA(0.5) [g]"``."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import yaml
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit.errors import InputError, warn

G = 9.80665
"""Standard gravity, m/s²."""

_POUND = 0.45359237 * G

# The size of each unit in SI, grouped under the SI unit that it converts to.
_SIZES: dict[str, dict[str, float]] = {
    "m/s2": {"m/s2": 1, "g": G, "%g": G / 100, "mg": G / 1000, "cm/s2": 0.01, "mm/s2": 1e-3}
    | {"in/s2": 0.0254, "ft/s2": 0.3048},
    "m/s": {"m/s": 1, "cm/s": 0.01, "mm/s": 1e-3, "in/s": 0.0254, "ft/s": 0.3048},
    "m": {"m": 1, "cm": 0.01, "mm": 1e-3, "in": 0.0254, "ft": 0.3048},
    "s": {"s": 1, "ms": 1e-3, "μs": 1e-6},
    "Hz": {"Hz": 1, "kHz": 1e3, "sps": 1},  # The last is samples per second.
    "yr": {"yr": 1, "decade": 10, "century": 100, "millennium": 1000},
    "Pa": {"mPa": 1e-3, "Pa": 1, "kPa": 1e3, "MPa": 1e6},
    "N": {"mN": 1e-3, "N": 1, "daN": 10, "kN": 1e3, "MN": 1e6, "kgf": G, "tonf": 1e3 * G}
    | {"lbf": _POUND, "kip": 1e3 * _POUND},
}
_SI_OF = {unit: si for si, sizes in _SIZES.items() for unit in sizes}
# Without its letter case, "mpa" is the usual one of the two, which stands later in the table.
_SPELLINGS = {unit.lower(): unit for unit in _SI_OF} | {"gal": "cm/s2", "gals": "cm/s2"}

SEISMIC_UNITS = {
    "PGA": "m/s2",
    "PGV": "m/s",
    "SA": "m/s2",
    "AvgSA": "m/s2",
    "Arias": "m/s",
    "CAV": "m/s",
    "D5-95": "s",
    "D5-75": "s",
}


def standard_unit(unit: str) -> str:
    """One spelling for each known unit: ``gal``, ``cm/s²`` and ``CM/SEC/SEC`` are ``cm/s2``."""
    if unit.strip() in _SI_OF:  # Only the letter case tells mN from MN.
        return unit.strip()
    text = re.sub(r"[\s^*]", "", unit.lower()).replace("²", "2")
    text = re.sub("sec(onds?|s)?", "s", text).replace("/s/s", "/s2").replace("s-2", "/s2")
    return _SPELLINGS.get(text, unit.strip())


def si_unit(unit: str) -> str | None:
    """The SI unit that `unit` converts to, or None if it is not known."""
    return _SI_OF.get(standard_unit(unit))


def units_like(unit: str) -> list[str]:
    """All the units that convert to `unit`, or none if it is not known."""
    return list(_SIZES.get(si_unit(unit) or "", ()))


def conversion(source: str, target: str) -> float:
    """The factor that turns a number in `source` units into one in `target` units."""
    source, target = standard_unit(source), standard_unit(target)
    if source == target:
        return 1.0
    for sizes in _SIZES.values():
        if target in sizes and source in sizes:
            return sizes[source] / sizes[target]
    known = units_like(target) or units_like(source)
    advice = f"; units that convert are {', '.join(known)}" if known else ""
    raise InputError(f"cannot convert {source!r} to {target!r}{advice}")


def split_name(name: str) -> tuple[str, tuple[float, ...]]:
    """``"sa(1)"`` as ``("SA", (1.0,))``. A name that is not a seismic measure stays whole."""
    match = re.fullmatch(r"([\w-]+)\s*(?:\((.*)\))?", name.strip())
    kinds = {kind.lower(): kind for kind in SEISMIC_UNITS}
    if match and match[1].lower() in kinds:
        try:
            periods = [float(text.rstrip("s ")) for text in (match[2] or "").split(",") if text]
            return kinds[match[1].lower()], tuple(periods)
        except ValueError:
            pass
    return name.strip(), ()


def standard_name(name: str) -> str:
    """One spelling for each seismic measure: ``sa(1)`` is ``SA(1.0)``."""
    kind, periods = split_name(name)
    return f"{kind}({', '.join(map(str, periods))})" if periods else kind


class Measure(NamedTuple):
    name: str
    unit: str

    def __str__(self) -> str:
        return f"{self.name} [{self.unit}]"


def find_measure(label: object) -> Measure | None:
    """The measure in a label such as ``PGA [g]`` or ``PGA (g)``, if it has a name and a unit."""
    if not isinstance(label, str):
        return None
    if match := re.fullmatch(r"\s*(\S.*?)\s*\[\s*([^\[\]\s][^\[\]]*)\]\s*", label):
        return Measure(standard_name(match[1]), standard_unit(match[2]))
    # Parentheses also hold periods and directions, as in SA (N), so only these units count there.
    match = re.fullmatch(r"\s*(\S.*?)\s*\(([^()]+)\)\s*", label)
    if match and si_unit(match[2]) in ("m/s2", "m/s", "m", "s", "Pa"):
        return Measure(standard_name(match[1]), standard_unit(match[2]))
    return None


def parse_measure(label: str) -> Measure:
    measure = find_measure(label)
    if measure is None:
        raise InputError(f"a measure is a name and a unit, such as 'PGA [g]', not {label!r}")
    expected = SEISMIC_UNITS.get(split_name(measure.name)[0])
    # CAV is often quoted in g s, so a unit that is not known here is let through.
    if expected and si_unit(measure.unit) not in (expected, None):
        raise InputError(f"{measure.unit} is not a unit of {measure.name}; {expected} is one")
    return measure


class _Label(str):
    """A series' name that remembers the numbers that it was given to.

    pandas hands a name on through arithmetic, so ``runs.im / G`` still calls itself m/s2. What
    the name remembers goes wherever the name goes, and shows that the numbers are others now.

    That holds only for a column that comes straight from fragkit's tables. A change is not seen
    after ``filter``, ``melt`` or ``read_csv``, in a series that the user named, or in only some
    rows.
    """

    numbers: pd.Series

    def fits(self, series: pd.Series) -> bool:
        """Whether `series` holds these numbers, though selected, rounded or joined to more."""
        now = _numbers_in(series).dropna()
        rounded = (_numbers_in(self.numbers.astype(float).round(n)) for n in range(5))
        if now.isin(self.numbers).all() or any(now.isin(each).all() for each in rounded):
            return True
        # Arithmetic moves every number but a fixed point, such as 1 squared. Joining moves none.
        rows = pd.util.hash_pandas_object
        unmoved = now[rows(now).isin(rows(self.numbers)).to_numpy() & (now != 0)]
        return unmoved.nunique() > 1


# PyYAML knows a string by its exact type, and a table's headings must stay text to it.
for _dumper in (yaml.SafeDumper, yaml.Dumper):
    yaml.add_representer(_Label, lambda dumper, label: dumper.represent_str(str(label)), _dumper)


def _numbers_in(series: pd.Series) -> pd.Series:
    """A copy in single precision, so that a change in the last bits counts as none."""
    numbers = series if series.dtype == float else pd.to_numeric(series, errors="coerce")
    single = numbers.to_numpy(float, na_value=np.nan).clip(-1e30, 1e30).astype(np.float32)
    return pd.Series(single, series.index)


def labeled(series: pd.Series, measure: str | None) -> pd.Series:
    """`series` named for `measure`, in a way that `measure_of` heeds only until arithmetic."""
    if measure is None:
        return series.rename(None)
    label = _Label(measure)
    label.numbers = _numbers_in(series)
    return series.rename(label)


def labeled_columns(table: pd.DataFrame) -> pd.DataFrame:
    """`table`, with each column that is headed by a measure made `labeled`."""
    headings = [
        labeled(table.iloc[:, n], heading).name if find_measure(heading) else heading
        for n, heading in enumerate(table)
    ]
    dtype = table.columns.dtype
    if dtype == "str":  # Of pandas 3. Its other storage, pyarrow's, would keep bare text.
        dtype = pd.StringDtype("python", np.nan)
    return table.set_axis(pd.Index(headings, dtype, name=table.columns.name), axis="columns")


def label_of(values: Any) -> Any:
    """The name of the series `values`, or None if it was `labeled` for other numbers."""
    name = getattr(values, "name", None)
    if isinstance(name, _Label) and not name.fits(pd.Series(values)):
        return None
    return name


def measure_of(values: object, measure: str | None) -> str | None:
    """The standard form of `measure` or, failing that, of the label of the series `values`."""
    named = find_measure(label_of(values))
    if measure is None:
        return None if named is None else str(parse_measure(str(named)))
    if named not in (None, given := parse_measure(measure)):
        warn(
            "stale-label",
            f"a series named {named} is taken to be in {given}, with no conversion. If that is "
            "right, pass its .to_numpy(); if not, convert the curve with .to(unit)",
        )
    return str(given)


def relabel(measure: str | None, unit: str) -> tuple[str, float]:
    """`measure` in another unit, and the factor that takes its numbers there."""
    if measure is None:
        raise InputError(f"cannot convert bare numbers to {unit!r}: give measure=, as 'PGA [g]'")
    if not isinstance(unit, str):
        raise InputError(f"a unit is given as text, such as 'g', not as {unit!r}")
    name, source = parse_measure(measure)
    return str(Measure(name, standard_unit(unit))), conversion(source, unit)


def measure_conversion(source: str, target: str) -> float:
    """The factor between two units of one measure. Two different measures are refused."""
    old, new = parse_measure(source), parse_measure(target)
    if old.name.lower() != new.name.lower():
        raise InputError(
            f"{source} and {target} are different measures, and no factor turns one into "
            "the other; use the same measure for both"
        )
    return conversion(old.unit, new.unit)


class _RealRange(NamedTuple):
    """In SI. These are assumed, and lie beyond what records, IDAs and hazard curves reach."""

    faintest: float
    usual: float
    strongest: float


_REAL_RANGES = {
    "PGA": _RealRange(0.003 * G, 0.6 * G, 15 * G),
    "SA": _RealRange(1e-4 * G, 1.0 * G, 40 * G),  # It serves for any other acceleration too.
    "PGV": _RealRange(1e-3, 0.6, 15),
    "Arias": _RealRange(1e-5, 3, 2000),
    "CAV": _RealRange(1e-3, 15, 600),
}
_COMMON_UNITS = {"m/s2": ("g", "m/s2", "cm/s2", "%g", "mm/s2"), "m/s": ("m/s", "cm/s", "mm/s")}


def question_intensity(values: ArrayLike, measure: str | None) -> None:
    """Warn once if no real study, fit or hazard has these intensities, and name the likely unit.

    They are too strong if their upper quartile is, so a long tail does no harm, and too faint if
    even the largest is. Bare numbers, and measures that are not of ground motion, pass, as does
    everything under `checks.unquestioned`.
    """
    if (found := find_measure(measure)) is None or not checks.is_questioned(found.name):
        return
    kind, si = split_name(found.name)[0], si_unit(found.unit)
    if kind not in _REAL_RANGES and si == "m/s2":
        kind = "SA"
    numbers = np.asarray(values, dtype=float)
    numbers = numbers[np.isfinite(numbers) & (numbers > 0)]
    if kind not in _REAL_RANGES or si != SEISMIC_UNITS[kind] or numbers.size == 0:
        return
    real, size = _REAL_RANGES[kind], conversion(found.unit, si)
    quartile, largest = np.quantile(numbers, [0.75, 1])
    if quartile * size <= real.strongest and largest * size >= real.faintest:
        return
    decades_off = {
        unit: abs(np.log10(quartile * conversion(unit, si) / real.usual))
        for unit in _COMMON_UNITS[si]
    }
    nearest = sorted(decades_off, key=lambda unit: decades_off[unit])
    likely = [unit for unit in nearest[:2] if decades_off[unit] < 1.5]
    in_g = f" ({largest * size / G:.3g} g)" if si == "m/s2" and found.unit != "g" else ""
    verdict = "stronger" if quartile * size > real.strongest else "fainter"
    advice = f"are they in {' or '.join(likely)}?" if likely else "check their unit"
    warn(
        "unlikely-intensity",
        f"the largest {found.name} is {largest:.4g} {found.unit}{in_g}. Such values are {verdict} "
        f"than in any real case; {advice}",
    )
