"""Draws the curves."""

from __future__ import annotations

import io
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter, PercentFormatter

from rkgrasp_core.text import printable
from rkgrasp_report import curves
from rkgrasp_report.study import Comparison

# Okabe and Ito's colors, with dashes besides, for color-blind readers and gray print.
COLORS = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#000000", "#999999")
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
LONGEST_LABEL = 24
STYLE: Any = {
    "font.size": 9,
    "text.parse_math": False,  # a name may hold dollar signs
    "text.usetex": False,
    "svg.fonttype": "none",  # the viewer's fonts cover every script
    "svg.hashsalt": "rkgrasp",
    "pdf.fonttype": 42,
    "axes.spines.top": False,
    "axes.spines.right": False,
}


@dataclass(frozen=True)
class Chart:
    name: str
    title: str
    x_label: str
    y_label: str
    lines: dict[str, curves.Steps]
    shares_from: float | None = None
    """For curves of shares, the x at which all begin."""
    log_base: int = 10

    def rendered(self, file_type: str, methods: Sequence[str]) -> bytes:
        """`methods` are the whole study's, so that each looks the same in every figure."""
        with matplotlib.rc_context(STYLE), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure = Figure(figsize=(4.4, 3.7), layout="constrained")
            self._draw(figure, methods)
            file = io.BytesIO()
            undated = {"Date": None} if file_type == "svg" else {"CreationDate": None}
            figure.savefig(file, format=file_type, metadata=undated)
        return file.getvalue()

    def _draw(self, figure: Figure, methods: Sequence[str]) -> None:
        axes = figure.add_subplot(title=printable(self.title), xlabel=self.x_label, ylabel=self.y_label)
        start = self.shares_from or curves.RESOLUTION
        end = max([self.log_base * start, *(x for line in self.lines.values() for x in line.x)])
        end *= 1.3 if self.shares_from else 1
        handles = []
        for method, (x, y) in self.lines.items():
            if self.shares_from:
                x, y = [start, *x, end], [0, *y, y[-1] if y else 0]
            place = methods.index(method)
            color, dashes = COLORS[place % len(COLORS)], DASHES[place % len(DASHES)]
            handles += axes.step(x, y, where="post", color=color, linestyle=dashes, linewidth=1.5)
        plain = FuncFormatter(lambda value, _: f"{value:g}")
        axes.set_xscale("log", base=self.log_base)
        axes.set_xlim(start, end)
        axes.xaxis.set(major_formatter=plain, minor_formatter=NullFormatter())
        if self.shares_from:
            axes.set_ylim(-0.02, 1.02)
            axes.yaxis.set_major_formatter(PercentFormatter(1))
        else:
            gaps = [0, *(gap for line in self.lines.values() for gap in line.y)]
            axes.set_yscale("symlog", linthresh=0.1, linscale=0.5)
            axes.set_ylim(1.5 * min(gaps) - 0.01, max(1.5 * max(gaps), 0.1))
            axes.yaxis.set_major_formatter(plain)
        axes.grid(alpha=0.25)
        labels = [printable(method)[:LONGEST_LABEL] for method in self.lines]
        columns = max(1, min(4, 66 // (max(map(len, labels)) + 5)))
        figure.legend(
            handles,
            labels,
            loc="outside lower center",
            ncols=columns,
            frameon=False,
            fontsize=8,
            columnspacing=1,
        )


def charts_of(comparison: Comparison, accuracy: float) -> list[Chart]:
    name = comparison.name
    return [
        Chart(
            f"{name}-profile",
            f"{name}: performance profile",
            "τ, time to best over the fastest method's",
            f"instances within {accuracy:g}%",
            curves.performance_profile(comparison, accuracy),
            shares_from=1,
            log_base=2,
        ),
        Chart(
            f"{name}-time-to-target",
            f"{name}: time to target",
            "seconds",
            f"runs within {accuracy:g}%",
            curves.time_to_target(comparison, accuracy),
            shares_from=curves.RESOLUTION,
        ),
        Chart(
            f"{name}-convergence",
            f"{name}: convergence",
            "seconds",
            "median gap, %",
            curves.convergence(comparison),
        ),
    ]
