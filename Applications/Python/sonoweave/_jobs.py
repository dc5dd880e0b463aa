"""A function for each command. Their types are in _jobs.pyi."""
from ._functions import all_jobs

_functions = {job.name: job.as_function() for job in all_jobs()}
globals().update(_functions)
__all__ = list(_functions)
