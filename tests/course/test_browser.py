import os
import re
import secrets
import socket
import subprocess
import sys
import time

import pytest
from nbformat.v4 import new_notebook

from fragkit._bundle import NOTEBOOKS
from fragkit.reports.pdf import find_browser

pytestmark = pytest.mark.browser
LESSONS = sorted(path.name for path in NOTEBOOKS.glob("[0-9]*.ipynb"))
PYTHON = {"name": "python3", "display_name": "Python 3"}
PANEL = "window.jupyterapp?.shell.currentWidget"
IDLE = f"{PANEL}?.sessionContext?.session?.kernel?.status === 'idle'"


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """The address of `fragkit lab` on loopback, and its token."""
    home, token = tmp_path_factory.mktemp("lab"), secrets.token_hex(16)
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    options = ["--no-browser", "--port", str(port), "mine", "--LabApp.expose_app_in_browser=True"]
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

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_browser())
        page, asked = browser.new_page(viewport={"width": 1366, "height": 768}), []
        page.set_default_timeout(180_000)
        page.on("request", lambda request: asked.append(request.url))
        yield page
        if page.evaluate(f"Boolean({PANEL}?.sessionContext)"):
            page.evaluate(f"{PANEL}.sessionContext.shutdown()")
        browser.close()
    assert [url for url in asked if url.startswith("http") and "//127.0.0.1:" not in url] == []


def show(page, index):
    page.evaluate(f"{PANEL}.content.scrollToItem({index}, 'start')")
    return page.locator(f".jp-Cell[data-windowed-list-index='{index}']")


def select(page, index):
    page.evaluate(
        f"const book = {PANEL}.content; book.deselectAll(); book.activeCellIndex = {index}"
    )


def run(page, index, source=None):
    if source is not None:
        page.evaluate(
            f"text => {PANEL}.model.cells.get({index}).sharedModel.setSource(text)", source
        )
    select(page, index)
    page.evaluate("window.jupyterapp.commands.execute('notebook:run-cell')")
    return show(page, index)


def photograph(page, name):
    if folder := os.environ.get("FRAGKIT_SCREENSHOTS"):
        page.screenshot(path=f"{folder}/{name}.png")


def do_an_exercise(page, cells, lesson):
    index = next(n for n, cell in enumerate(cells) if cell["metadata"].get("tags") == ["starter"])
    starter, hint = ("".join(cell["source"]) for cell in cells[index : index + 2])
    solution = re.search(r"Solution</summary>.*?```python\n(.*?)\n```", hint, re.DOTALL)[1]
    for attempt, verdict in ((f"{solution}\nanswer *= 1.37", "Not yet."), (solution, "Right.")):
        cell = run(page, index, starter.replace("answer = None", attempt))
        cell.locator(".jp-OutputArea").get_by_text(verdict).wait_for()
    folded = page.locator(f".jp-Cell[data-windowed-list-index='{index + 1}'] details").last
    assert not folded.locator("pre").is_visible()
    folded.locator("summary").click()
    folded.locator("pre").wait_for()
    photograph(page, f"{lesson[:2]}-exercise")


def upload_a_record(page, cells):
    index = next(
        n for n, cell in enumerate(cells) if 'Upload("records")' in "".join(cell["source"])
    )
    cell = show(page, index)
    with page.expect_file_chooser() as chooser:
        cell.locator("button.widget-upload").click()
    text = "time (s),acc (g)\n0,0\n0.01,0.5\n0.02,0\n" + "# past Jupyter's usual limit " * 400_000
    chooser.value.set_files({"name": "mine.csv", "mimeType": "text/csv", "buffer": text.encode()})
    cell.get_by_text("Received").wait_for()
    photograph(page, "11-upload")
    run(page, index + 1).locator(".jp-OutputArea").get_by_text("4.903").wait_for()
    restart(page)
    run_from_the_top(page, index + 1).locator(".jp-OutputArea").get_by_text("4.903").wait_for()
    live = show(page, index).locator(".fragkit-live")
    live.get_by_text("Your upload is in use: mine.csv").wait_for()
    live.get_by_text("Use the example").click()
    live.get_by_text("The example is used").wait_for()


def restart(page):
    page.evaluate("window.jupyterapp.commands.execute('notebook:clear-all-cell-outputs')")
    page.evaluate(f"{PANEL}.sessionContext.restartKernel()")
    page.wait_for_function(IDLE)


def run_from_the_top(page, index):
    select(page, index)
    page.evaluate("window.jupyterapp.commands.execute('notebook:run-all-above')")
    return run(page, index)


def open_lesson(lab, page, lesson, workspace=None):
    page.goto(f"{lab[0]}/lab/workspaces/{workspace or lesson[:2]}/tree/{lesson}?token={lab[1]}")
    page.wait_for_function(IDLE)


def test_the_course_opens_on_its_first_lesson(lab, page):
    page.goto("{}/?token={}".format(*lab))
    page.wait_for_function(IDLE)
    assert page.evaluate(f"{PANEL}.context.path") == LESSONS[0]


@pytest.mark.parametrize("lesson", LESSONS)
def test_a_lesson_runs_and_answers_to_a_learner(lab, page, lesson):
    open_lesson(lab, page, lesson)
    sketch = page.locator(".jp-MarkdownCell img").first
    page.wait_for_function("image => image.naturalWidth > 0", arg=sketch.element_handle())
    assert sketch.bounding_box()["y"] < 0.6 * page.viewport_size["height"]
    page.evaluate("window.jupyterapp.commands.execute('notebook:run-all-cells')")
    page.wait_for_function(IDLE)
    cells = page.evaluate(f"{PANEL}.model.toJSON().cells")
    outputs = [output for cell in cells for output in cell.get("outputs", ())]
    assert not [output for output in outputs if output["output_type"] == "error"]
    assert sum("Not tried yet" in str(output) for output in outputs) >= 3
    code = {
        n: "".join(cell["source"]) for n, cell in enumerate(cells) if cell["cell_type"] == "code"
    }
    opening = [index for index, source in code.items() if "explorers." in source]
    assert opening
    for index in opening:
        cell = show(page, index)
        image = cell.locator("img.widget-image")
        image.wait_for()
        before = image.get_attribute("src")
        for menu in cell.locator("select").all():
            menu.select_option(index=1)
        handle = cell.locator(".noUi-handle").first
        at_end = handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemax")
        handle.press("ArrowLeft" if at_end else "ArrowRight")
        page.wait_for_function(
            "([image, old]) => image.src !== old", arg=[image.element_handle(), before]
        )
        box = image.bounding_box()
        natural = image.evaluate(
            "image => image.decode().then(() => image.naturalWidth / image.naturalHeight)"
        )
        assert box["width"] / box["height"] == pytest.approx(natural, rel=0.02)
        photograph(page, f"{lesson[:2]}-{index}")
    do_an_exercise(page, cells, lesson)
    assert not page.get_by_text("Jupyter news").count()
    if 'Upload("records")' in "".join(code.values()):
        upload_a_record(page, cells)


def test_a_progress_bar_shows_and_then_leaves_nothing_to_reopen(lab, page):
    page.request.put(
        f"{lab[0]}/api/contents/bar.ipynb?token={lab[1]}",
        data={"type": "notebook", "content": new_notebook(metadata={"kernelspec": PYTHON})},
    )
    open_lesson(lab, page, "bar.ipynb", "bar")
    source = (
        "import time, fragkit as fk\nsuite = fk.Suite([fk.Record([0, 1, 0], 0.1)] * 8)\n"
        "print(len(fk.analyze(lambda _: {'x': time.sleep(0.5) or 1}, suite)), 'done')"
    )
    page.evaluate(f"text => {PANEL}.model.cells.get(0).sharedModel.setSource(text)", source)
    page.evaluate("void window.jupyterapp.commands.execute('notebook:run-all-cells')")  # No wait.
    output = show(page, 0).locator(".jp-OutputArea")
    output.get_by_text("/8 [").wait_for()
    photograph(page, "bar")
    output.get_by_text("8 done").wait_for()
    assert output.inner_text().strip() == "8 done"
    page.evaluate(f"{PANEL}.context.save()")
    page.reload()
    page.wait_for_function(IDLE)
    assert show(page, 0).locator(".jp-OutputArea").inner_text().strip() == "8 done"


def test_a_building_typed_in_lesson_12_reaches_lesson_13(lab, page):
    """It leaves a parameter file in this module's copy of the course, so it follows the lessons."""

    def box_of(lesson):
        open_lesson(lab, page, lesson, f"own-{lesson[:2]}")
        cells = page.evaluate(f"{PANEL}.model.toJSON().cells")
        index = ["".join(cell["source"]) for cell in cells].index("ParameterBox(file)")
        return index, run_from_the_top(page, index)

    index, cell = box_of(LESSONS[12])
    with page.expect_file_chooser() as chooser:
        cell.locator("button.widget-upload").first.click()
    curve = b"Roof displacement (mm),Base shear (kN)\n40,600\n160,654\n400,0\n"
    chooser.value.set_files({"name": "mine.csv", "mimeType": "text/csv", "buffer": curve})
    cell.get_by_text("Saved as").wait_for()
    text = cell.locator("textarea").input_value()
    for name, value in {
        "masses": "[1e5, 1e5, 8e4]",
        "shape": "[0.4, 0.75, 1]",
        "height": 9,
    }.items():
        text = text.replace(f"{name}:", f"{name}: {value}")
    cell.locator("textarea").fill(text)
    run(page, index + 1).locator(".jp-OutputArea").get_by_text("SA(0.716)").wait_for()
    photograph(page, "12-box")
    page.evaluate(f"{PANEL}.context.save()")
    page.evaluate(f"{PANEL}.sessionContext.shutdown()")

    page.reload()
    page.wait_for_function(IDLE)
    saved = show(page, index)
    saved.get_by_text("To bring back the controls").wait_for()
    assert not saved.get_by_text("model not found").is_visible()
    page.evaluate(f"{PANEL}.sessionContext.shutdown()")

    index, cell = box_of(LESSONS[13])
    assert cell.locator("textarea").input_value() == text
    run(page, index + 1).locator(".jp-OutputArea").get_by_text("SA(0.716)").wait_for()


def test_an_explorer_is_exact_plays_and_outlives_its_kernel(lab, page):
    """It saves over a lesson in this module's copy of the course, so it comes last."""
    open_lesson(lab, page, LESSONS[0], "controls")
    source = (
        "import fragkit as fk\nfrom fragkit import explorers\n"
        "record = fk.Record([0, 1, -1, 0], 0.25)\n"
        "sway = explorers.SwayExplorer(fk.Linear(0.588, 0.05), record)\n"
        "sway._update = lambda time, period: f'At {time} with {period}.'\nsway"
    )
    code = page.evaluate(f"[...{PANEL}.model.cells].findIndex(cell => cell.type === 'code')")
    cell = run(page, code, source)
    time_box, period_box = (cell.locator("input[type=number]").nth(n) for n in (0, 1))
    time_box.fill("0.333")
    time_box.press("Enter")
    live = cell.locator(".fragkit-live")
    live.get_by_text("At 0.333 with 0.588.").wait_for()
    period_box.fill("1.2345")
    period_box.press("Enter")
    cell.locator(".widget-play button").first.click()
    live.get_by_text("At 0.75 with 1.2345.").wait_for()
    standby = cell.locator(".fragkit-standby")
    standby.get_by_text("At 0.75 with 1.2345.").wait_for(state="attached")
    assert not standby.is_visible()

    page.evaluate(f"{PANEL}.sessionContext.restartKernel()")
    standby.get_by_text("run the cells").wait_for()
    assert not live.is_visible()
    page.evaluate(f"{PANEL}.context.save()")
    page.reload()
    page.wait_for_function(IDLE)
    show(page, code).get_by_text("model not found").wait_for(state="attached")
    assert standby.locator("img").is_visible()
    assert not cell.get_by_text("model not found").is_visible()
