"""Permits and records in, findings out: no Django, no database, no clock. Only `__all__` is public."""

from calculations.errors import InputError
from calculations.evaluation import evaluate
from calculations.readers.folder import read_folder

__all__ = ["InputError", "evaluate", "read_folder"]
