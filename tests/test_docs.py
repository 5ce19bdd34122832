import re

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


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    readme, pages = checkout() / "README.md", sorted(checkout().glob("docs/*.md"))
    for page in (readme, *pages):
        for link in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text()):
            assert (page.parent / link).exists(), f"{page.name} links to {link}"
    assert [page.name for page in pages if f"(docs/{page.name})" not in readme.read_text()] == []


def test_every_test_that_the_safety_page_names_exists():
    named = set(re.findall(r"`(test_\w+)`", (checkout() / "docs" / "safety.md").read_text()))
    sources = "".join(path.read_text() for path in checkout().glob("tests/**/test_*.py"))
    assert len(named) > 20 and named - set(re.findall(r"def (test_\w+)", sources)) == set()
