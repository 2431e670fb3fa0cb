"""Converts a column of a Spark DataFrame, in batch or in Structured Streaming. Needs the extra `yangtze[spark]`."""

import functools
import pickle
from collections.abc import Iterable, Iterator
from typing import Unpack

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql.pandas.types import from_arrow_type
from pyspark.sql.types import BinaryType, StringType, StructField, StructType

from . import Options, Schema

__all__ = ["convert"]


def convert(
    frame: DataFrame,
    schema: Schema,
    column: str = "value",
    *,
    result: str = "result",
    error: str = "error",
    **options: Unpack[Options],
) -> DataFrame:
    """Converts each row's document in a binary or string column, and gives every row with two more columns.

    `result` is a string, or binary for CBOR. `error` is a struct with the attributes of `yangtze.Error`. A row has one
    or the other, and neither if its document is null. The schema travels with the job, so workers need no module files.
    """
    index = _index_of(frame, column)
    taken = [name.lower() for name in frame.columns]
    for keyword, name in (("result", result), ("error", error)):
        if name.lower() in taken:
            raise ValueError(f"there is a column {name!r} already; choose another name with {keyword}=")
        taken.append(name.lower())

    # An empty batch gives the types, and shows wrong options here rather than in every task.
    empty = schema.convert_batch(pa.array([], pa.binary()), **options)
    types = [from_arrow_type(pa.array(array).type) for array in empty]
    image = pickle.dumps(schema)

    def convert_partition(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        compiled = _compiled(image)
        for batch in batches:
            results, errors = compiled.convert_batch(batch.column(index), **options)
            yield batch.append_column("result", pa.array(results)).append_column("error", pa.array(errors))

    # mapInArrow looks columns up by name, and fails on one that holds a dot or stands twice.
    numbered = frame.toDF(*(f"_{number}" for number in range(len(frame.columns))))
    fields = [*numbered.schema.fields, *map(StructField, ("result", "error"), types)]
    return numbered.mapInArrow(convert_partition, StructType(fields)).toDF(*frame.columns, result, error)


def _index_of(frame: DataFrame, column: str) -> int:
    if frame.columns.count(column) != 1:
        raise ValueError(f"expected one column {column!r} among {frame.columns}")
    data_type = frame.schema[column].dataType
    if not isinstance(data_type, BinaryType | StringType):
        raise TypeError(f"column {column!r} is {data_type.simpleString()}, not binary or string")
    return frame.columns.index(column)


@functools.lru_cache(maxsize=16)
def _compiled(image: bytes) -> Schema:
    """Spark unpickles a function for every task, but keeps its worker processes, and so this cache."""
    schema: Schema = pickle.loads(image)
    return schema
