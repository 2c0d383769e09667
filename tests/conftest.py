import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

import fragkit as fk
from fragkit.motions.recorded import has_far_field

os.environ.setdefault("MPLBACKEND", "Agg")
settings.register_profile(
    "fragkit", derandomize=True, deadline=None, max_examples=40, database=None
)
settings.load_profile("fragkit")


def pytest_configure(config):
    """Let the workers of `pytest -n` share the cores well. They start after this."""
    if config.getoption("dist", "no") == "load":
        # By default the tests are dealt out in long stretches, and one worker gets every lesson.
        config.option.dist = "worksteal"
        # The idle threads of a linear algebra library spin, and take the other workers' time.
        os.environ.setdefault("OMP_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def samples():
    """Public files that belong to other people, and so are not kept in this repository."""
    if not os.environ.get("FRAGKIT_SAMPLES"):
        pytest.skip("FRAGKIT_SAMPLES does not name a folder of sample files")
    return Path(os.environ["FRAGKIT_SAMPLES"])


@pytest.fixture(scope="session")
def el_centro(samples):
    return fk.read_records(samples / "records/elcentro_chopra.csv")[0]


@pytest.fixture(scope="session")
def far_field():
    if not has_far_field():
        pytest.skip("the records extra is not installed")
    return fk.far_field()


@pytest.fixture(scope="session")
def record():
    """Eight seconds of strong simulated shaking, at a coarse step."""
    return fk.Record(fk.boore(7, 9, 1, seed=5, dt=0.02)[0].acceleration[550:950], 0.02, "strong")


@pytest.fixture(scope="session")
def resonant_sine():
    return fk.Record(np.sin(2 * np.pi * np.arange(201) * 0.02 / 0.1), 0.02)


@pytest.fixture
def without_records(tmp_path, monkeypatch):
    """Kernels and commands started from here on cannot import the records extra."""
    folder = tmp_path / "site"
    folder.mkdir()
    (folder / "sitecustomize.py").write_text("import sys\nsys.modules['fema_p695'] = None\n")
    paths = filter(None, [str(folder), os.environ.get("PYTHONPATH")])
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(paths))
