"""The base of every result, and its file format."""

from ._base import Result, read_result

__all__ = ["Result", "read_result"]
