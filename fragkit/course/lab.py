"""Open JupyterLab on a learner's copy of the course."""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from fragkit._bundle import DATA, course_notebooks
from fragkit.files.sources import MOST_BYTES


def open_lab(folder: Path, options: Sequence[str]) -> int:
    """Run JupyterLab until it is stopped. It keeps its token, and listens on loopback."""
    folder = folder.resolve()
    command = [sys.executable, "-m", "jupyterlab", f"--ServerApp.root_dir={folder}"]
    command += [
        f"--LabApp.default_url=/lab/tree/{course_notebooks()[0].name}",
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",  # The usual one asks the network for a catalog.
        # An upload comes as one message, and the usual limit on those is 10 MB.
        f"--ServerApp.tornado_settings={dict(websocket_max_message_size=MOST_BYTES)}",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # As in a container, where there is no other.
        command.append("--allow-root")
    # Let this environment's kernel win over any "python3" that the user has registered.
    environment = os.environ | {"JUPYTER_PREFER_ENV_PATH": "1"}
    # These settings keep an offer of news from covering the figures.
    settings = filter(None, [os.environ.get("JUPYTER_CONFIG_PATH"), str(DATA / "jupyter")])
    environment["JUPYTER_CONFIG_PATH"] = os.pathsep.join(settings)
    if os.name == "posix":  # Become JupyterLab, so that Ctrl-C and other signals reach it.
        os.execve(sys.executable, [*command, *options], environment)
    return subprocess.call([*command, *options], env=environment)
