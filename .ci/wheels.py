"""Fail if pip would have to build a package on a system that docs/teaching.md lists.

uv chooses each release as that system's installer would, and lists the wheels that fit it. pip
cannot: its --platform ignores markers, and its --only-binary falls back to older releases.
"""

import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor

ALL = ("3.11", "3.12", "3.13", "3.14")
SYSTEMS = [  # The system, its Pythons and its extras.
    ("x86_64-pc-windows-msvc", ALL, ("records", "dev")),
    ("aarch64-pc-windows-msvc", ALL[1:], ()),
    ("aarch64-apple-darwin", ALL, ("records", "dev")),
    ("x86_64-apple-darwin", ALL[:-1], ("records", "dev")),
    ("aarch64-unknown-linux-gnu", ALL, ("records", "dev")),
    ("x86_64-unknown-linux-gnu", ALL, ("records", "dev")),
]


def problem(system: str, python: str, extras: tuple[str, ...]) -> str:
    command = [sys.executable, "-m", "uv", "pip", "compile", "-q", "pyproject.toml"]
    command += ["--format=pylock.toml", f"--python-platform={system}", f"--python-version={python}"]
    command += [f"--extra={extra}" for extra in extras]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        return f"{system}, Python {python}: {done.stderr}"
    chosen = tomllib.loads(done.stdout)["packages"]
    lacking = [f"{each['name']} {each['version']}" for each in chosen if not each.get("wheels")]
    return f"{system}, Python {python}: no wheel of {', '.join(lacking)}" if lacking else ""


cases = [(system, python, extras) for system, pythons, extras in SYSTEMS for python in pythons]
with ThreadPoolExecutor(8) as pool:  # They wait for the network.
    if problems := [found for found in pool.map(lambda case: problem(*case), cases) if found]:
        sys.exit("\n".join(problems))
print(f"Every package has a wheel, for all {len(cases)} pairs of a system and a Python.")
