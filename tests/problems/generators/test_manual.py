from pathlib import Path

import pytest

from harness.reference import TABLES, as_markdown, parameters
from problems import theory

PAGE = (Path(__file__).parents[3] / "docs" / "families.md").read_text(encoding="utf-8")
DESCRIBED_BY_MODEL_B = ("model-a", "model-c", "model-d")


@pytest.mark.parametrize("name", [row[0] for row in TABLES["families"]()[1:]])
def test_the_page_holds_each_familys_current_table(name):
    assert as_markdown(TABLES["families"]()) in PAGE
    assert name in DESCRIBED_BY_MODEL_B or as_markdown(parameters("families", name)[1]) in PAGE


def test_the_page_names_every_public_function():
    assert [name for name in theory.__all__ if f"`{name}(" not in PAGE] == []
