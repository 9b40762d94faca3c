"""The manual's code is that of the examples, and its links lead somewhere."""

import re

import pytest

from support import ROOT, dead_links

PAGES = sorted([*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")])


def without_indents(code):
    return "\n".join(line.strip() for line in code.strip().splitlines())


def test_code_under_a_link_to_its_file_is_in_that_file():
    quotes = [
        (page.parent / name, code)
        for page in PAGES
        for name, code in re.findall(
            r"\]\((\.\./[^)]+)\):\n\n```\w+\n(.*?)```", page.read_text(), re.S
        )
    ]
    assert len(quotes) >= 9
    for path, code in quotes:
        assert without_indents(code) in without_indents(path.read_text()), path


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    assert dead_links(page) == []
