"""Prints _jobs.pyi, the types of the jobs' functions: python3 -m sonoweave._stub"""
import textwrap

from ._functions import Job, all_jobs

_WIDTH = 120
_HEAD = '''"""The types of the jobs' functions. `python3 -m sonoweave._stub` writes this file."""
from collections.abc import Sequence

from numpy.typing import ArrayLike

from . import _results
from ._checks import File
from ._data import CatheterPath, Contour, Ecg, Volume
from ._engine import Thing
from ._sweep import Sweep

Numbers = float | Sequence[float]
'''


def _wrapped(items: list[str]) -> str:
    """As many on a line as fit. Spaces within an item do not break it."""
    unbroken = ", ".join(item.replace(" ", "\0") for item in items)
    return textwrap.fill(unbroken, _WIDTH, initial_indent=" " * 4, subsequent_indent=" " * 4).replace("\0", " ")


def _declaration(job: Job) -> str:
    parameters = [f"{marked[1:]}: {kind.annotation} | None = ..." if marked.startswith("?")
                  else f"{marked}: {kind.annotation}" for marked, kind in job.operands.items()]
    parameters += [] if any(marked.startswith("*") for marked in job.operands) else ["*"]
    parameters += [f"{name}: {kind.annotation}{'' if kind.annotation == 'bool' else ' | None'} = ..."
                   for name, (_, kind) in job.keywords.items()]
    return f'def {job.name}(\n{_wrapped(parameters)}\n) -> _results.{job.result.__name__}:\n    """{job.summary}"""\n'


def stub() -> str:
    jobs = all_jobs()
    names = _wrapped([f'"{job.name}"' for job in jobs])
    return "\n\n".join([f"{_HEAD}\n__all__ = [\n{names}\n]\n", *map(_declaration, jobs)])


if __name__ == "__main__":
    print(stub(), end="")
