"""The manual's examples run, its links lead somewhere and its tables match the registries."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from harness.reference import TABLES, as_markdown
from harness.suite.resolve import Suite
from tests.harness.racing import SAT

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def blocks(page, language):
    found = re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)
    assert found
    return found


@pytest.mark.parametrize("page", ["api", "architecture", "encodings", "families"])
def test_python_examples_run(page, tmp_path):
    for example in blocks(f"docs/{page}.md", "python"):
        done = subprocess.run([sys.executable, "-c", example], cwd=tmp_path, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()


@pytest.mark.parametrize(
    "page", ["docs/suites.md", "docs/audit.md", "docs/solvers.md", "README.md"]
)
def test_commands_run(page, cli):
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    commands = [shlex.split(line, comments=True) for line in lines if line.startswith("harness ")]
    for _, *arguments in commands:
        if "bhoslib" in " ".join(arguments):  # takes minutes, or downloads
            arguments = ["run", arguments[1], "--dry-run"]
        done = cli(*arguments)
        assert done.returncode == (10 if arguments[0] == "solve" else 0), done.stderr
    assert commands


@pytest.mark.parametrize("page", ["docs/suites.md", "README.md"])
def test_example_suites_are_valid(page, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/one.cnf").write_text(SAT)
    (tmp_path / "mine").touch(0o755)
    for example in blocks(page, "yaml"):
        (tmp_path / "suite.yaml").write_text(example)
        assert Suite(tmp_path / "suite.yaml").resolve().num_runs


def anchors(page):
    headings = re.findall("^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: os.path.relpath(page, ROOT))
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_table_of_solvers_is_current():
    """`harness list solvers --markdown` prints it."""
    assert as_markdown(TABLES["solvers"]()) in (ROOT / "docs/solvers.md").read_text()
