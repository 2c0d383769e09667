"""The whole book, opened from disk in a browser."""

import json
import re

import nbformat
import pytest

from fragkit._bundle import NOTEBOOKS
from fragkit.course import book, check
from fragkit.reports.pdf import find_browser

pytestmark = pytest.mark.browser
LESSONS = sorted(path.stem for path in NOTEBOOKS.glob("[0-9]*.ipynb"))


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("MPLBACKEND", raising=False)  # With the tests' backend, no plot would show.
        return book.write_book(tmp_path_factory.mktemp("book"), progress=False).parent


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_browser())


@pytest.fixture
def visit(site, browser):
    """Opens a page. No page may ask anything of the network, or have a script that fails."""
    trouble, pages = [], []

    def open_page(name, **options):
        pages.append(page := browser.new_page(**options))
        page.on("request", lambda asked: asked.url.startswith("http") and trouble.append(asked))
        page.on("pageerror", lambda error: trouble.append(error))
        page.goto((site / f"{name}.html").as_uri())
        return page

    yield open_page
    for page in pages:
        page.close()
    assert trouble == []


def data_of(element):
    return json.loads(element.locator("script").text_content())


def ends_of(control, kind):
    """Puts a control at one end and then at the other."""
    for last in (False, True):
        if kind == "slider":
            control.press("End" if last else "Home")
        elif kind == "menu":
            control.select_option(index=last * (control.locator("option").count() - 1))
        else:
            control.set_checked(last)
        yield


@pytest.mark.parametrize("name", LESSONS)
def test_a_page_is_small_and_each_control_moves_its_explorer(site, visit, name):
    assert (site / f"{name}.html").stat().st_size < 5e6
    page = visit(name)
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    described = page.locator("main img:not(.stack img + img)").all()
    assert min(len(image.get_attribute("alt")) for image in described) >= 40
    figures = page.locator(".flipbook").all()
    assert len(figures) == page.locator("figcaption").count() > 0
    cells = nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4).cells
    offered = [cell.metadata.controls for cell in cells if "controls" in cell.metadata]
    for figure, names in zip(figures, offered, strict=True):
        data, controls = data_of(figure), figure.locator("input, select").all()
        assert len(controls) == len(names)
        assert not data["fixed"] or data["fixed"] in figure.inner_text()
        layer = figure.locator(".stack img + img")
        idle = {facts["label"] for facts in data["controls"]}
        # Twice, since lesson 06 subdivides nothing until a later slider has made the steps long.
        for control, facts in 2 * list(zip(controls, data["controls"], strict=True)):
            if len({layer.get_attribute("src") for _ in ends_of(control, facts["kind"])}) == 2:
                idle.discard(facts["label"])
        assert idle == set()
        assert figure.locator("figcaption").text_content() == data["frames"][-1]["caption"]


def said(form, answer):
    if form.locator("[type=radio]").count():
        form.get_by_label(f"({answer})").check()
    else:
        form.get_by_label("Your answer").fill(answer)
    form.get_by_text("Check", exact=True).click()
    return form.get_by_role("status").text_content()


@pytest.mark.parametrize("name", LESSONS)
def test_each_solution_shows_a_result_that_its_form_takes(visit, name):
    page = visit(name)
    solutions = page.locator("details:has(> summary:text-is('Solution'))")
    results = solutions.locator(".result b").all_text_contents()
    assert len(results) == solutions.count() >= 3
    answers = re.findall(r"(?m)^The answer is \(?(.*?)\)?\.$", "\n".join(results))
    assert len(answers) >= 2
    for form, answer in zip(page.locator("form.answer").all(), answers, strict=True):
        assert said(form, answer).startswith("Right.")
        wrong = "ab"[answer == "a"] if answer.isalpha() else str(1.37 * float(answer))
        assert said(form, wrong).startswith("Not yet.")


def test_a_form_gives_the_notebooks_feedback(visit):
    form = visit("05_risk").locator("form.answer").first
    for answer in (224, 250, 0.004463, 220, 229, 2200, 1e9, -1):
        assert said(form, f" {answer} ") == repr(check("return_period", answer))
    assert all("one number" in said(form, text) for text in ("224 years", "2,24", "1/2"))


def test_a_player_plays_from_its_start_to_its_end(visit):
    figure = visit("00_start_here").locator(".flipbook:has(button)").first
    [times] = [each["settings"] for each in data_of(figure)["controls"] if each["interval"]]
    press = "figure => (figure.querySelector('button').click(), figure.querySelector('button + * output').value)"
    assert figure.evaluate(press) == times[0]
    figure.get_by_text("▶ Play").wait_for(timeout=60_000)
    assert figure.locator("button + * output").inner_text() == times[-1]


@pytest.mark.parametrize(
    ("query", "lesson"),
    [("HCLPF", "09"), ("poisson", "05"), ("giuffre", "07"), ("mean spectr", "13")],
)
def test_the_search_leads_to_a_section_that_has_the_words(visit, query, lesson):
    page = visit("index")
    page.get_by_role("searchbox").fill(query)
    page.get_by_role("searchbox").press("Enter")
    page.locator(f"#found a[href^='{lesson}']:not([href$='#'])").first.click()
    page.locator(":target").wait_for()
    assert not page.url.endswith("#Exercises")


def test_the_search_says_when_it_finds_nothing(visit):
    page = visit("search")
    page.get_by_role("searchbox").fill("<b>xylophone")
    page.get_by_role("searchbox").press("Enter")
    page.get_by_text("“<b>xylophone”: 0.").wait_for()


@pytest.mark.parametrize("name", ["index", "glossary", "formulas", "capstone", *LESSONS])
def test_on_a_phone_no_page_scrolls_sideways_and_no_formula_shrinks(visit, name):
    page = visit(name, viewport={"width": 390, "height": 844})
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    unfit = """formulas => formulas.filter(formula => {
        const {width, right} = formula.getBoundingClientRect();
        const cut = right > 390 && !formula.closest(".scroll");
        return cut || width < 0.8 * formula.width.baseVal.value;
    }).map(formula => formula.ariaLabel)"""
    assert page.locator("main svg[role=img]").evaluate_all(unfit) == []


def test_with_scripts_off_the_book_shows_stills_and_solutions(visit):
    page = visit("05_risk", java_script_enabled=False)
    figure = page.locator(".flipbook").first
    assert figure.locator("img").is_visible() and "site: " in figure.inner_text()
    assert page.locator("input:visible, select:visible, button:visible").count() == 0
    page.get_by_text("Solution", exact=True).first.click()
    assert page.get_by_text("The answer is 224.1.").is_visible()


# What reaches outside its slide, or into its foot, and any text below 13 px of the slide's 405.
UNFIT = """slide => {
    const box = slide.getBoundingClientRect(), foot = slide.querySelector("footer");
    return [...slide.querySelectorAll(":not(footer, footer *, svg *, option)")].filter(part => {
        if (!part.checkVisibility()) return false;
        const {left, right, top, bottom} = part.getBoundingClientRect();
        const size = parseFloat(getComputedStyle(part).fontSize) * part.currentCSSZoom;
        return size < 13 || left < box.left || right > box.right || top < box.top
            || bottom > foot.getBoundingClientRect().top + 2;
    }).map(part => part.outerHTML.slice(0, 80));
}"""


@pytest.mark.parametrize("name", LESSONS)
def test_a_deck_steps_through_slides_that_fit_and_prints_each_on_a_page(visit, name):
    page = visit(f"{name}_slides", viewport={"width": 1280, "height": 720})
    count = page.locator("section").count()
    assert 15 <= count <= 30 and page.locator(".explorer canvas").count() >= 1
    assert page.locator(".picture figure img").count() >= 1
    for number in range(1, count + 1):
        slide = page.locator("section:visible")
        assert f"{number} / {count}" in slide.locator("footer").inner_text()
        assert slide.bounding_box() == pytest.approx(
            {"x": 0, "y": 0, "width": 1280, "height": 720}, abs=1
        )
        assert slide.evaluate(UNFIT) == [], number
        assert "$" not in slide.inner_text()
        page.keyboard.press("ArrowRight")
    page.keyboard.press("ArrowLeft")
    assert page.url.endswith(f"#{count - 1}")
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True))) == count


def test_an_explorer_moves_on_its_slide_and_gives_the_arrow_keys_back(visit):
    page = visit("05_risk_slides")
    while not page.locator(".explorer:visible").count():
        page.keyboard.press("PageDown")
    here, slider = page.url, page.locator("input:visible")
    picture = "document.querySelector('.current canvas').toDataURL()"
    before = page.evaluate(picture)
    slider.press("End")
    page.wait_for_function(f"before => {picture} !== before", arg=before)
    assert page.url == here
    slider.click()
    page.wait_for_function("document.activeElement === document.body")
    page.keyboard.press("ArrowRight")
    assert page.locator("section:visible h2").inner_text() == "Answer"
    page.reload()
    assert page.locator("section:visible h2").inner_text() == "Answer"


def test_with_scripts_off_all_the_slides_show(visit):
    page = visit("05_risk_slides", java_script_enabled=False)
    assert page.locator("section:visible").count() == page.locator("section").count() >= 15
    assert page.locator(".flipbook img").first.is_visible()
