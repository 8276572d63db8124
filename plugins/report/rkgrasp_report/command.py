"""`rkgrasp report`"""

import math
from pathlib import Path
from typing import Annotated, Any

import typer

from rkgrasp_core import InputError
from rkgrasp_core.text import printable, quoted
from rkgrasp_core.tools import Destination, say
from rkgrasp_report.records import load_records
from rkgrasp_report.study import Study


def _flag(metavar: str, description: str) -> Any:
    return typer.Option(metavar=metavar, help=description, show_default=False)


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder that 'rkgrasp bench' wrote.")],
    output: Annotated[str, _flag("REPORT.html", "One page, which works offline.")],
    export: Annotated[
        Path | None, _flag("DIR", "Also save each table as CSV and LaTeX, and each figure.")
    ] = None,
    figures: Annotated[str, _flag("TYPE", "Of exported figures: svg (the default) or pdf.")] = "svg",
    accuracy: Annotated[float, _flag("PERCENT", "The gap that counts as on target; 1 by default.")] = 1.0,
) -> None:
    """Make a study's tables, statistical tests and figures."""
    if figures not in ("svg", "pdf"):
        raise InputError(f"--figures takes svg or pdf, not {quoted(figures)}")
    if not 0 <= accuracy < math.inf:
        raise InputError(f"--accuracy must be a percentage of 0 or more, not {accuracy}")
    runs = folder / "runs.jsonl"
    study = Study(load_records(runs))
    page = Destination(output, {"study's": runs, "study's other": folder / "superseded.jsonl"})
    if export:
        try:
            export.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                printable(f"--export: cannot make the folder {export}: {error.strerror}")
            ) from None

    from rkgrasp_report.report import Report  # scipy and matplotlib take a while, so bad input comes first

    made = Report(study, accuracy)
    page.write(made.page(title=folder.resolve().name).encode())
    if export:
        for name, content in made.files(figures):
            Destination(export / name, {"study's": runs}).write(content)
    say(*study.caveats(), f"Wrote {output}" + (f", and tables and figures in {export}." if export else "."))
