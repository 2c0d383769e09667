"""The built wheel, away from the checkout, in a folder that cannot be written and with no home."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.browser  # It is slow and needs pip's index, so it goes with the slow ones.
def test_a_wheel_finds_its_lessons_and_writes_a_report(tmp_path):
    pip = [sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", tmp_path, ROOT]
    subprocess.run(pip, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site := tmp_path / "site")
    # Root ignores permissions, but nobody can make a folder where a file stands.
    for folder in [path for path in site.rglob("*") if path.is_dir()]:
        (folder / "__pycache__").touch()
    (tmp_path / "home").touch()
    kept = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("XDG", "NUMBA", "MPL"))
    }
    environment = kept | {"PYTHONPATH": str(site), "HOME": str(tmp_path / "home")}

    def run(*words):
        return subprocess.run(
            [sys.executable, *words], cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    assert run("-c", "import fragkit; print(fragkit.__file__)").stdout.startswith(str(site))
    done = run("-m", "fragkit", "report", "-p", "motions", "simulated", "-o", "out")
    assert done.returncode == 0, done.stderr
    summary = json.loads((tmp_path / "out/results.json").read_text())
    assert (summary["results"]["records"], summary["warnings"]) == (44, [])
    assert "Copied 19" in run("-m", "fragkit", "handout", "-o", "course").stdout
    assert list((tmp_path / "course/figures").glob("00_*.svg"))
    assert "NUMBA_CACHE_DIR" in run("-m", "fragkit", "compile").stderr
    shutil.rmtree(site)
