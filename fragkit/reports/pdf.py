"""Print a page to PDF with the Chromium, Chrome or Edge that is installed."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from fragkit.errors import InputError

_COMMANDS = ("chromium", "chromium-browser", "google-chrome", "chrome", "microsoft-edge", "msedge")
_MACOS = ("Google Chrome", "Chromium", "Microsoft Edge")
_WINDOWS = ("Google/Chrome/Application/chrome.exe", "Microsoft/Edge/Application/msedge.exe")


def find_browser() -> str:
    places = [*_COMMANDS, *(f"/Applications/{app}.app/Contents/MacOS/{app}" for app in _MACOS)]
    for variable in ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA"):
        if root := os.environ.get(variable):
            places += [str(Path(root, program)) for program in _WINDOWS]
    if chosen := os.environ.get("FRAGKIT_BROWSER"):
        places = [chosen]
    if found := next(filter(None, map(shutil.which, places)), None):
        return found
    raise InputError(
        "a PDF needs Chromium, Chrome or Edge, and none was found. Install one, or set "
        "FRAGKIT_BROWSER to its path, or print report.html from any browser"
    )


def print_to_pdf(page: Path, pdf: Path) -> None:
    # A profile of its own keeps it from handing the job to a window that is already open.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        command = [find_browser(), "--headless", f"--user-data-dir={profile}", "--no-first-run"]
        command += ["--disable-background-networking", "--no-pdf-header-footer"]
        if hasattr(os, "geteuid") and os.geteuid() == 0:  # As root it will not start otherwise.
            command.append("--no-sandbox")
        command += [f"--print-to-pdf={pdf.resolve()}", page.resolve().as_uri()]
        try:
            done = subprocess.run(command, capture_output=True, timeout=180)
            said = done.stderr.decode(errors="replace")
        except (OSError, subprocess.TimeoutExpired) as error:
            said = str(error)
    if not pdf.is_file():
        raise InputError(f"{command[0]} made no PDF: {said[-300:]}")
