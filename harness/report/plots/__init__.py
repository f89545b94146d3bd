"""Every plot that a folder has, by name. Nothing is drawn until its picture is asked for."""

import re
from dataclasses import dataclass

from harness.report.analysis import Analysis
from harness.report.plots import curves, race, seeds
from harness.report.plots.canvas import Plot, with_dark_mode
from problems.errors import InputError, unknown_name


@dataclass(frozen=True)
class Svg:
    title: str
    text: str

    @property
    def for_page(self) -> str:
        return with_dark_mode(self.text)


def all_plots(analysis: Analysis) -> dict[str, Plot]:
    """The names are safe as file names, even where letter case is ignored."""
    plots: dict[str, Plot] = {}
    for module in race, curves, seeds:
        for wanted, plot in module.plots(analysis):
            name = stem = re.sub(r"[^a-z0-9_.]+", "-", wanted.lower())[:100].strip("-.")
            copies = 1
            while name in plots:
                copies += 1
                name = f"{stem}-{copies}"
            plots[name] = plot
    return plots


def all_svgs(analysis: Analysis) -> dict[str, Svg]:
    plots = all_plots(analysis).items()
    return {name: Svg(plot.title, plot.picture("svg").decode()) for name, plot in plots}


def find_plot(analysis: Analysis, name: str) -> Plot:
    plots = all_plots(analysis)
    if name.lower() not in plots:
        raise InputError(unknown_name("plot", name, plots), analysis.results.folder)
    return plots[name.lower()]
