"""The Python examples of the manual run and print what it shows, and its links work."""

import doctest
import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.support.paths import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def run_as_script(name, text):
    """A block that begins with its file's name runs in a process of its own."""
    if "pycsp3" in text and not all(map(find_spec, ["pycsp3", "lxml"])):
        pytest.skip("compiling a PyCSP3 model needs the packages pycsp3 and lxml")
    Path(name).write_text(text)
    subprocess.run([sys.executable, name], check=True, timeout=60)


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if "```python" in page.read_text("utf-8")],
    ids=lambda page: page.name,
)
def test_examples(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
        if script := re.match(r"# (\w+\.py)\n", block):
            run_as_script(script[1], block)
            continue
        if ">>>" not in block:
            exec(block, names)
            continue
        test = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
        runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
        assert runner.run(test, clear_globs=False).failed == 0
        names = test.globs


def anchors(page):
    """The anchors that GitHub gives to a page's headings. MkDocs checks its own as it builds."""
    prose = re.sub(r"(?ms)^```.*?^```", "", page.read_text("utf-8"))
    headings = re.findall(r"(?m)^#+ (.*)", prose)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_work_in_the_repository(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchors(target).count(anchor) == 1, f"{path}#{anchor}"


@pytest.mark.parametrize("contents", ["README.md", "docs/index.md"])
def test_the_contents_name_every_page(contents):
    linked = set(re.findall(r"([\w-]+\.md)\)", (ROOT / contents).read_text("utf-8")))
    assert {page.name for page in PAGES} - linked <= {"README.md", "index.md"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_table_is_empty(page):
    header_alone = r"(?m)^(.*)\n *\|[-:| ]*-[-:| ]*$(?!\n *\|)"
    assert re.findall(header_alone, page.read_text("utf-8")) == []
