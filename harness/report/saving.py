"""The report's files in a results folder."""

import os
from collections.abc import Mapping
from pathlib import Path

from harness.report.analysis import Analysis
from harness.report.documents import abridged, markdown
from harness.report.markup import table_csv
from harness.report.table import Table
from harness.report.tables import TABLES, all_tables

MARKDOWN, PAGE, PLOTS = "report.md", "report.html", "plots"
_MARK = "<!-- Saved with the report, and replaced with it. -->\n"
_AS_CSV = ("ranking", "families", "instances")


def table_files(analysis: Analysis, tables: Mapping[str, Table] | None = None) -> dict[str, str]:
    tables = all_tables(analysis) if tables is None else tables
    files = {MARKDOWN: markdown(analysis, abridged(tables).values())}
    # Written even when empty, so that no file of an earlier, unfinished report stays behind.
    for name in _AS_CSV:
        files[f"{name}.csv"] = table_csv(tables.get(name) or TABLES[name](analysis))
    return files


def save(analysis: Analysis, with_page: bool) -> Path:
    folder, tables = analysis.results.folder, all_tables(analysis)
    for name, text in table_files(analysis, tables).items():
        _replace(folder / name, text)
    if not with_page:
        return folder / MARKDOWN

    from harness.report.page import page
    from harness.report.plots import all_svgs

    svgs = all_svgs(analysis)
    _save_plots(folder / PLOTS, {f"{name}.svg": svg.text for name, svg in svgs.items()})
    _replace(folder / PAGE, page(analysis, abridged(tables), svgs))
    return folder / PAGE


def _save_plots(folder: Path, files: Mapping[str, str]) -> None:
    """The mark tells an earlier report's plots, which go, from those that a user put here."""
    folder.mkdir(exist_ok=True)
    for old in folder.glob("*.svg"):
        if old.name not in files and old.is_file() and old.read_bytes().endswith(_MARK.encode()):
            old.unlink()
    for name, text in files.items():
        _replace(folder / name, text + _MARK)


def _replace(path: Path, text: str) -> None:
    """A reader sees the old file or the new one, never a part."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_bytes(text.encode())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
