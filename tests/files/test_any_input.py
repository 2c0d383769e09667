"""Whatever a file holds, a reader gives a result or an InputError, and soon."""

import contextlib
import io
import subprocess
import sys
import warnings
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fragkit as fk
from fragkit._bundle import EXAMPLES

STORED = Path(__file__).parents[1] / "data"
WORDS = [
    *(bytes([n]) for n in b'0159.,;-+eE \t\n\r"#%<>{}[]():|=x\0'),
    b"nan",
    b"inf",
    b"1e999",
    b"9" * 25,
    b"",
    b"",
]
READERS = [
    fk.read_records,
    fk.read_table,
    fk.read_results,
    fk.read_fragility,
    lambda path: fk.read_hazard(path, site=0),
]


@pytest.fixture(scope="module")
def good_files():
    import importlib.util

    def beside(name):
        spec = importlib.util.spec_from_file_location(name, Path(__file__).with_name(f"{name}.py"))
        spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
        return module

    exchange, book = beside("test_exchange"), io.BytesIO()
    pd.DataFrame({"im": [1, 2], "drift": [0.1, 0.2]}).to_excel(book)
    texts = [
        *beside("test_networks").FILES.values(),
        *(text for text, _ in beside("test_hazards").FILES),
    ]
    texts += [
        *beside("test_tables").WAYS.values(),
        exchange.NRML,
        exchange.PELICUN,
        "im,n,k\n1,9,2\n2,9,5\n",
        "im,ds\n1,none\n2,slight\n",
    ]
    whole = [(EXAMPLES / "ida.csv").read_bytes()[:400], (STORED / "fragility_v1.json").read_bytes()]
    return [text.encode() for text in texts] + whole + [book.getvalue()]


@settings(max_examples=400)
@given(
    st.randoms(use_true_random=False),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from(WORDS)), max_size=4),
)
def test_a_damaged_file_is_read_or_refused(saved, good_files, random, edits):
    data = random.choice(good_files)
    for share, cut, word in edits:
        at = int(share * len(data))
        data = data[:at] + word + data[at + cut :]
    for read in READERS:
        with warnings.catch_warnings(), contextlib.suppress(fk.InputError):
            warnings.simplefilter("ignore", fk.FragkitWarning)
            assert read(saved(data)) is not None


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
def test_files_past_the_limits_are_refused_under_a_cap_of_1_gb(tmp_path):
    with (tmp_path / "bytes").open("wb") as file:
        file.truncate(3_000_000_000)
    (tmp_path / "lines").write_text("1\n" * 60_000_000)
    (tmp_path / "numbers").write_text("1 " * 60_000_000)
    (tmp_path / "wrapped").write_text("0.1 -0.2 0.3 -0.4 0.5\n" * 1_200_000)
    (tmp_path / "counted").write_text(
        "ACCELERATION TIME SERIES IN G\nNPTS=6000000, DT=0.01\n" + "1 2 3\n" * 2_000_000
    )
    with zipfile.ZipFile(tmp_path / "zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", b"0" * 210_000_000)
    code = f"""
import resource, fragkit as fk
resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
jobs = [(fk.read_records, name) for name in ("wrapped", "counted")]
for read in (fk.read_records, fk.read_table, fk.read_results, fk.read_hazard, fk.read_fragility):
    jobs += [(read, name) for name in ("bytes", "lines", "numbers", "zip")]
for read, name in jobs:
    try:
        read({str(tmp_path)!r} + "/" + name)
    except fk.InputError as error:
        print("limit" in str(error) or "at most" in str(error))
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    for path in tmp_path.iterdir():
        path.unlink()
    assert done.stdout.split() == ["True"] * 22, done.stderr
