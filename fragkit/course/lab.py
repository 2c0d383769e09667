"""Copy the course to a learner's folder, and open JupyterLab on it."""

import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from fragkit._bundle import NOTEBOOKS, shipped_notebooks
from fragkit._whole import replacing
from fragkit.files.sources import MOST_BYTES


def copy_course(folder: Path) -> list[Path]:
    """Copy each notebook that `folder` lacks, and return those. None is ever overwritten."""
    copied = []
    for source in shipped_notebooks():
        target = folder / source.relative_to(NOTEBOOKS)
        if not target.exists():
            with replacing(target.parent) as draft:
                shutil.copyfile(source, draft / target.name)
            copied.append(target)
    return copied


def open_lab(folder: Path, options: Sequence[str]) -> int:
    """Run JupyterLab until it is stopped. It keeps its token, and listens on loopback."""
    folder = folder.resolve()
    command = [sys.executable, "-m", "jupyterlab", f"--ServerApp.root_dir={folder}"]
    command += [
        f"--LabApp.default_url=/lab/tree/{shipped_notebooks()[0].name}",
        "--LabApp.news_url=None",
        # An upload comes as one message, and the usual limit on those is 10 MB.
        f"--ServerApp.tornado_settings={dict(websocket_max_message_size=MOST_BYTES)}",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # As in a container, where there is no other.
        command.append("--allow-root")
    # Let this environment's kernel win over any "python3" that the user has registered.
    environment = os.environ | {"JUPYTER_PREFER_ENV_PATH": "1"}
    if os.name == "posix":  # Become JupyterLab, so that Ctrl-C and other signals reach it.
        os.execve(sys.executable, [*command, *options], environment)
    return subprocess.call([*command, *options], env=environment)
