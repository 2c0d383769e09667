import os
import secrets
import shutil
import socket
import subprocess
import sys
import time

import pytest

from fragkit._bundle import NOTEBOOKS

pytestmark = pytest.mark.browser
LESSONS = sorted(path.name for path in NOTEBOOKS.glob("*.ipynb"))
PANEL = "window.jupyterapp?.shell.currentWidget"
IDLE = f"{PANEL}?.sessionContext?.session?.kernel?.status === 'idle'"


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """The address of `fragkit lab` on loopback, and its token."""
    home, token = tmp_path_factory.mktemp("lab"), secrets.token_hex(16)
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    options = ["--no-browser", f"--port={port}", "--LabApp.expose_app_in_browser=True"]
    environment = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    environment |= {"JUPYTER_TOKEN": token, "JUPYTER_CONFIG_DIR": str(home / "config")}
    command = [sys.executable, "-m", "fragkit", "lab", *options]
    with subprocess.Popen(command, cwd=home, env=environment) as server:
        try:
            for _ in range(240):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.25)
            yield f"http://127.0.0.1:{port}", token
        finally:
            server.terminate()


@pytest.fixture
def page():
    from playwright.sync_api import sync_playwright

    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=next(found, None))
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(180_000)
        yield page
        browser.close()


def test_the_course_opens_on_its_first_lesson(lab, page):
    page.goto("{}/?token={}".format(*lab))
    page.wait_for_function(IDLE)
    assert page.evaluate(f"{PANEL}.context.path") == LESSONS[0]


@pytest.mark.parametrize("lesson", LESSONS)
def test_a_lesson_runs_and_its_explorers_redraw(lab, page, lesson):
    page.goto(f"{lab[0]}/lab/workspaces/{lesson[:2]}/tree/{lesson}?token={lab[1]}")
    page.wait_for_function(IDLE)
    page.evaluate("window.jupyterapp.commands.execute('notebook:run-all-cells')")
    page.wait_for_function(IDLE)
    cells = page.evaluate(f"{PANEL}.model.toJSON().cells")
    outputs = [output for cell in cells for output in cell.get("outputs", ())]
    assert not [output for output in outputs if output["output_type"] == "error"]
    assert sum("Not tried yet" in str(output) for output in outputs) >= 3
    opening = [index for index, cell in enumerate(cells) if "explorers." in "".join(cell["source"])]
    assert opening
    for index in opening:
        page.evaluate(f"{PANEL}.content.scrollToItem({index}, 'start')")
        cell = page.locator(f".jp-Cell[data-windowed-list-index='{index}']")
        image = cell.locator("img.widget-image")
        image.wait_for()
        before = image.get_attribute("src")
        for menu in cell.locator("select").all():
            menu.select_option(index=1)
        cell.locator(".noUi-handle").first.press("ArrowRight")
        page.wait_for_function(
            "([image, old]) => image.src !== old", arg=[image.element_handle(), before]
        )
        box = image.bounding_box()
        natural = image.evaluate(
            "image => image.decode().then(() => image.naturalWidth / image.naturalHeight)"
        )
        assert box["width"] / box["height"] == pytest.approx(natural, rel=0.02)
        if folder := os.environ.get("FRAGKIT_SCREENSHOTS"):
            page.screenshot(path=f"{folder}/{lesson[:2]}-{index}.png")
