"""A study's tables and figures, as one page or as files of their own."""

from __future__ import annotations

import base64
import re
from collections.abc import Iterator
from importlib import resources

import jinja2

from rkgrasp_core.text import printable
from rkgrasp_report import significance, tables
from rkgrasp_report.figures import charts_of
from rkgrasp_report.study import Study


class Report:
    def __init__(self, study: Study, accuracy: float) -> None:
        self.study, self.accuracy = study, accuracy
        comparisons = study.overall + study.problems
        self.tested = [(each, significance.pairs(each)) for each in comparisons if len(each.methods) > 1]
        self.charts = [chart for each in comparisons for chart in charts_of(each, accuracy)]
        made = [
            tables.by_group(study),
            tables.against_references(study),
            tables.by_instance(study),
            tables.wilcoxon(self.tested),
            tables.neighborhoods(study),
            tables.failures(study),
            tables.configs(study),
            tables.versions(study),
            tables.hardware(study),
        ]
        self.tables = {table.name: table for table in made if table.rows}

    def page(self, title: str) -> str:
        environment = jinja2.Environment(
            autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
        )
        environment.filters |= {"printable": printable, "data_url": _data_url, "file_name": _file_name}
        template = environment.from_string((resources.files(__package__) / "page.html").read_text("utf-8"))
        return template.render(vars(self), title=title, significance=significance)

    def files(self, figure_type: str) -> Iterator[tuple[str, bytes]]:
        for name, table in self.tables.items():
            yield f"{name}.csv", table.csv().encode()
            yield f"{name}.tex", table.latex().encode()
        taken: set[str] = set()
        for chart in self.charts:
            name = _file_name(chart.name)
            while name in taken:
                name += "_"
            taken.add(name)
            yield f"{name}.{figure_type}", chart.rendered(figure_type, self.study.methods)


def _file_name(name: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", name.lower())[-80:].strip("-")


def _data_url(content: bytes | str, media_type: str) -> str:
    encoded = base64.b64encode(content.encode() if isinstance(content, str) else content)
    return f"data:{media_type};base64,{encoded.decode()}"
