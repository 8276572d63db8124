"""The plan as a table for the shop floor: a row for each job, with the tools to change before it."""

from rkgrasp_core import Solution, SolutionFormat
from rkgrasp_core.text import Table, Text, csv_text, quoted
from rkgrasp_ssp.evaluator import changes
from rkgrasp_ssp.instance import Instance


def write(instance: Instance, solution: Solution) -> str:
    def listed(tools: list[int]) -> str:
        return " + ".join(map(instance.tool_name, tools))

    rows: list[tuple[object, ...]] = [("step", "job", "switches", "remove", "insert")]
    for step, (job, remove, insert) in enumerate(changes(instance, solution), start=1):
        rows.append((step, instance.job_name(job), len(remove), listed(remove), listed(insert)))
    return csv_text(rows)


def read(text: Text, instance: Instance) -> Solution:
    """Only the column `job` is needed. The rows give the order."""
    table = Table(text).with_header("job")
    if table is None or (column := table.column("job")) is None:
        raise text.error("no row names the column 'job'")
    if (step_column := table.column("step")) is not None:
        steps = table.reals(step_column, "a step")
        for row, step, before in zip(table.rows[1:], steps[1:], steps, strict=False):
            if step <= before:
                message = "the steps and the rows are in different orders: sort the rows, or drop the column"
                raise table.error(message, row, step_column)
    if instance.job_names is None:
        return {"sequence": table.integers(column, "a job", low=0, high=instance.n_jobs - 1).tolist()}
    job_called = {name.strip(): job for job, name in enumerate(instance.job_names)}
    for row in table.rows:
        if row.cell(column) not in job_called:
            raise table.error(f"the instance has no job {quoted(row.cell(column))}", row, column)
    return {"sequence": [job_called[row.cell(column)] for row in table.rows]}


CSV = SolutionFormat(suffix=".csv", read=read, write=write)
