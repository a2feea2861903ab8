"""The examples in the README and the manual work, and generated text is up to date.

The blocks of a page run in order, in one namespace and one folder. Of a shell block, the lines
that call `codiffusion` run. A comment on the line before a block changes that: "not run: REASON"
skips it, and "output of: COMMAND" makes it the expected output.
"""

import re
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

from codiffusion_cli.app import app
from paper_figures.figures import STEMS

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(
    r"^(?:<!-- (not run|output of): ([^\n]+) -->\n)?```(\w+)\n(.*?)^```", re.M | re.S
)
LONG = [
    "README",
    "tutorial",
    "comparing",
    "fitting",
    "effects",
    "forecasting",
    "seeding",
    "mean_field",
]


def printed(line):
    result = CliRunner().invoke(app, shlex.split(line, comments=True)[1:], catch_exceptions=False)
    assert result.exit_code == 0, f"{line}\n{result.output}"
    return result.stdout


@pytest.mark.parametrize(
    "page",
    [pytest.param(page, marks=[pytest.mark.slow] * (page.stem in LONG)) for page in PAGES],
    ids=lambda page: page.name,
)
def test_the_examples_run(page):
    namespace = {}
    for mark, command, language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if mark == "output of":
            assert text == printed(command)
        elif not mark and language == "python":
            exec(compile(text, page.name, "exec"), namespace)
        elif not mark and language == "sh":
            for line in re.findall(r"^codiffusion .*", text.replace("\\\n", ""), re.M):
                printed(line)


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CONTRIBUTING.md"], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https:)([^)]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = target.partition("#")
        path = page.parent / name if name else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_gallery_has_every_figure():
    gallery = (ROOT / "docs/gallery.md").read_text(encoding="utf-8")
    assert tuple(re.findall(r"images/gallery/(\w+)", gallery)) == STEMS, "Run make pictures."
