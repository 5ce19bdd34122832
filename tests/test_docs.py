import re
from contextlib import suppress
from pkgutil import resolve_name

import pytest

from bci_bringup.checkout import checkout
from bci_bringup.reference import GROUPS
from support.command import bci


def test_the_parameter_reference_is_current():
    page = (checkout() / "docs" / "parameters.md").read_text()
    assert page == bci("parameters").stdout, "run: ./bci parameters > docs/parameters.md"
    assert "| None |" not in page


def test_the_reference_has_every_node():
    nodes = {
        path.stem
        for path in checkout().glob("src/*/*/nodes/*.py")
        if re.search(r"\(\w+\[\w+Settings]\)", path.read_text())
    }
    assert nodes - {"teleop_guard"} == set(GROUPS) - {"arguments", "reading"}


def pages():
    return [checkout() / "README.md", *sorted(checkout().glob("docs/*.md"))]


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.M | re.S)


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_to_a_file_and_a_heading():
    broken = []
    for page in pages():
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name} links to {path}#{anchor}")
    assert broken == []


def test_the_readme_lists_every_page():
    readme, *others = pages()
    assert [page.name for page in others if f"(docs/{page.name})" not in readme.read_text()] == []


def test_the_paths_that_the_pages_quote_exist():
    quoted = r"(?<![\w/.-])(?:src|tests|config|examples|benchmarks)/[\w/.-]*\w"
    paths = {path for page in pages() for path in re.findall(quoted, page.read_text())}
    assert len(paths) > 10 and [path for path in paths if not (checkout() / path).exists()] == []


def python_names(text):
    """The dotted names in the suite's packages, with those that examples import."""
    packages = "|".join(path.parent.name for path in checkout().glob("src/*/*/__init__.py"))
    names = set(re.findall(rf"(?<![\w/])(?:{packages})(?:\.\w+)+", text))
    for module, imported in re.findall(rf"from ((?:{packages})[\w.]*) import ([\w, ]+)", text):
        names |= {f"{module}.{name.strip()}" for name in imported.split(",")}
    if "import bci_decoding as bci" in text:
        names |= {f"bci_decoding.{name}" for name in re.findall(r"(?<![\w./\"-])bci\.(\w+)\(", text)}
    return names


def is_current(name):
    """Old names still import, so this looks for the name in the source."""
    package, *parts = name.split(".")
    place = next(checkout().glob(f"src/*/{package}/__init__.py")).parent
    while parts and ((place / parts[0]).is_dir() or (place / f"{parts[0]}.py").exists()):
        place /= parts.pop(0)
    source = place / "__init__.py" if place.is_dir() else place.with_suffix(".py")
    if not source.exists() or (parts and not re.search(rf"\b{parts[0]}\b", source.read_text())):
        return False
    with suppress(ImportError, AttributeError):
        return resolve_name(name) is not None
    return False


def test_python_names_are_the_present_ones():
    names = {name for page in pages() for name in python_names(page.read_text())}
    assert len(names) > 15 and sorted(name for name in names if not is_current(name)) == []


@pytest.mark.parametrize(
    "name", ["bci_decoding.memd", "bci_decoding.model.Findings", "bci_core.errors.Nothing"]
)
def test_an_old_or_unknown_name_is_noticed(name):
    assert python_names(f"See `{name}`.") == {name} and not is_current(name)


def test_no_page_quotes_a_class_by_a_name_that_it_has_lost():
    tables = "".join(path.read_text() for path in checkout().glob("src/*/*/_old_names.py"))
    sources = "".join(path.read_text() for path in checkout().glob("src/*/*/**/*.py"))
    lost = set(re.findall(r':([A-Z][a-z]\w+)":', tables)) - set(re.findall(r"class (\w+)", sources))
    quoted = {word for page in pages() for word in re.findall(r"`(\w+)[`(.]", page.read_text())}
    assert "Frontend" in lost and quoted & lost == set()


def test_every_test_that_the_safety_page_names_exists():
    named = set(re.findall(r"`(test_\w+)`", (checkout() / "docs" / "safety.md").read_text()))
    sources = "".join(path.read_text() for path in checkout().glob("tests/**/test_*.py"))
    assert len(named) > 20 and named - set(re.findall(r"def (test_\w+)", sources)) == set()
