"""The pages can be read on GitHub, and what they copy from the code is up to date."""

import re
from pathlib import Path
from textwrap import dedent

import pytest

import colonnade
from tools import api

ROOT = Path(__file__).parents[2]
PAGES = sorted([ROOT / "README.md", *(ROOT / "docs").rglob("*.md")])
LANGUAGES = {".py": "python", ".yaml": "yaml"}
BLOCK = re.compile(r"(?P<paragraph>(?:^(?!```).+\n)*)\n*^```(?P<language>\w*).*\n(?P<code>(?s:.*?))^```$", re.MULTILINE)


def misquoted(page, text):
    """Yields each code block that follows a link to examples in its language, and is part of none of them."""
    for block in BLOCK.finditer(text):
        linked = [(page.parent / link).resolve() for link in re.findall(r"\]\(([^)#]+)", block["paragraph"])]
        files = [file for file in linked if ROOT / "examples" in file.parents]
        sources = [
            file.read_text(encoding="utf-8") for file in files if LANGUAGES.get(file.suffix) == block["language"]
        ]
        if sources and not any(quotes(block["code"], source) for source in sources):
            yield block["code"]


def quotes(code, source):
    """Whether the code is consecutive lines of the source, apart from blank lines and a common indent."""
    quoted, lines = ([line for line in text.splitlines() if line] for text in (code, source))
    parts = ("\n".join(lines[at : at + len(quoted)]) for at in range(len(lines)))
    return dedent("\n".join(quoted)) in map(dedent, parts)


def test_the_api_page_is_up_to_date():
    assert api.PAGE.read_text(encoding="utf-8") == api.page(), "run python -m tools.api"


def test_the_api_page_has_every_public_name():
    listed = set(" ".join(api.SECTIONS.values()).split())
    assert set(colonnade.__all__) - listed == {"AT_LEAST", "AT_MOST", "EXACTLY"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_a_page_includes_nothing_and_quotes_the_examples_exactly(page):
    text = page.read_text(encoding="utf-8")
    assert "--8<--" not in text
    assert list(misquoted(page, text)) == []


def test_a_changed_quotation_is_noticed():
    code = "".join((ROOT / "examples/selector.py").read_text(encoding="utf-8").splitlines(keepends=True)[-3:])
    page = "See [it](examples/selector.py):\n\n```python\n{}```\n\nOr:\n\n```python\nother = 1\n```\n"
    assert list(misquoted(ROOT / "README.md", page.format(code))) == []
    assert list(misquoted(ROOT / "README.md", page.format("#" + code))) == ["#" + code]
