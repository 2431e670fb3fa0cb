"""Converts YANG-modelled data between XML, JSON (RFC 7951) and CBOR (RFC 9254).

schema = yangtze.Schema(paths=["models"], modules=["ietf-interfaces"])
schema.convert(data, to="json")
"""

from . import _native
from ._errors import DataError, Error, SchemaError
from ._native import Column
from ._options import Options
from ._report import Note, Report
from ._schema import Batch, Schema

__all__ = ["Batch", "Column", "DataError", "Error", "Note", "Options", "Report", "Schema", "SchemaError"]
__version__: str = _native.VERSION
