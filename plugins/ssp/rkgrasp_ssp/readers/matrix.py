"""The benchmark format: jobs, tools and capacity, then a 0/1 matrix with one row per tool."""

from rkgrasp_core import Options
from rkgrasp_core.text import Numbers, Text
from rkgrasp_ssp.instance import MAX_JOBS, MAX_TOOLS, Instance


def read(text: Text, options: Options) -> Instance:
    numbers = Numbers(text)
    jobs = numbers.integer("the number of jobs", low=1, high=MAX_JOBS)
    tools = numbers.integer("the number of tools", low=1, high=MAX_TOOLS)
    capacity = numbers.integer("the capacity of the magazine", low=1)
    matrix = numbers.integers(tools * jobs, "an entry of the tool matrix", low=0, high=1)
    numbers.finish()
    return Instance(needs=matrix.reshape(tools, jobs).T, capacity=capacity)
