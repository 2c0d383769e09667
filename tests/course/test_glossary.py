"""The glossary leads from each term of the field to a section that has it."""

import ast
import re
import unicodedata
from functools import cache
from pathlib import Path
from urllib.parse import unquote

import nbformat
import pytest
from lesson_text import LESSONS, NOT_THE_FIELDS, prose, read

import fragkit
from fragkit._bundle import NOTEBOOKS

TEXT = prose(nbformat.read(NOTEBOOKS / "reference/glossary.ipynb", as_version=4))
ROWS = re.findall(r"(?m)^\| \*\*(.+?)\*\*.*? \| (.+) \| (.+) \|$", TEXT)
FROM_THE_SOURCES = """
    accelerogram, absorbing boundary, accident sequence, Bayes's relation, Bouc-Wen model,
    capacity increment, confidence level, core damage, CP, CPS, damage concentration, damage index,
    Dirac function, DS, dynamic reliability, EDP, EFDO, energy absorption, engineering judgment,
    failure chain, failure domain, FEM, force analogy method, fragility surface, gal,
    geometrical spreading, influence vector, IO, limit-state function, LS, MCS, MLE,
    modal decomposition, NEES, NO, nonparametric method, parallel system, PBEE, PDEM, PEER, PGA, PGV,
    PLS, PRA, PSA, PSCM, PSDM, pseudo-dynamic test, random vibration theory, RC, redundancy,
    Runge-Kutta method, SDOF, seismic moment, series system, skeleton curve,
    soil-structure interaction, SSI, transfer function, TVD, typology, unilateral damage, white noise
"""
FROM_THE_FIELD = """
    aleatory variability, CMS, EAL, EMS-98, epistemic uncertainty, exposure, FEMA P-58, flatline,
    GMM, GMPE, Hazus, HCLPF, IDA, IM, interstory drift ratio, limit state, logic tree, MAFE, MSA,
    nonstructural components, Poisson process, PSHA, record-to-record variability, UHS
"""


def letters(text):
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFD", text).lower())


@cache
def prose_of(lesson):
    return prose(read(lesson))


def section(lesson, anchor):
    """The text under a heading, with its subsections."""
    text = prose_of(lesson)
    for heading in re.finditer(r"(?m)^(#{2,3}) (.*)", text):
        if heading[2].replace(" ", "-") == unquote(anchor):
            rest = text[heading.end() :]
            return heading[2] + re.split(rf"(?m)^#{{2,{len(heading[1])}}} ", rest)[0]
    return text.partition("\n## ")[0]


def test_the_glossary_is_alphabetical_and_has_each_term_once():
    terms = [term for term, _, _ in ROWS]
    assert terms == sorted(set(terms), key=lambda term: (letters(term), terms.index(term)))


def test_it_has_the_terms_of_the_sources_and_of_the_field():
    wanted = {each.strip() for each in f"{FROM_THE_SOURCES},{FROM_THE_FIELD}".split(",")}
    assert wanted - {term for term, _, _ in ROWS} == set()


@pytest.mark.parametrize("lesson", LESSONS)
def test_it_has_each_abbreviation_that_a_lesson_introduces(lesson):
    main_text = re.sub(
        r"\$.*?\$|`.*?`|\[doi:.*?\]|\]\(.*?\)", "", prose_of(lesson), flags=re.DOTALL
    )
    introduced = set(re.findall(r"\(\*?([A-Z]{2,})\*?\)", main_text))
    assert introduced - {term for term, _, _ in ROWS} == set()


def test_each_term_leads_to_a_section_that_uses_it_or_one_of_its_other_names():
    main_terms = {}
    for term, meaning, _ in ROWS:
        other = re.match(r"(?:See )?\*(.+?)\.?\*", meaning)
        main_terms[term] = letters(other[1] if other else term)
    assert set(main_terms.values()) <= set(map(letters, main_terms))
    lost = []
    for term, _, links in ROWS:
        names = [letters(name) for name, main in main_terms.items() if main == main_terms[term]]
        lesson, anchor = re.match(r"\[\d\d\]\(\.\./(\w+)\.ipynb#?(.*?)\)", links).groups()
        text = letters(section(lesson, anchor))
        if not any(name.removesuffix("s") in text for name in names):
            lost.append(term)
    assert lost == []


@pytest.mark.parametrize("folder", ["explorers", "plots", "course/answers"])
def test_captions_labels_and_feedback_use_the_fields_words(folder):
    files = sorted((Path(fragkit.__file__).parent / folder).glob("*.py"))
    nodes = [node for file in files for node in ast.walk(ast.parse(file.read_text("utf-8")))]
    texts = [node.value for node in nodes if isinstance(node, ast.Constant)]
    phrases = [re.sub("`.*?`", "", text) for text in texts if " " in str(text)]
    assert len(phrases) > 100
    assert [phrase for phrase in phrases if NOT_THE_FIELDS.search(phrase)] == []
