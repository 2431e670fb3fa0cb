import pyarrow as pa
import pytest
from conftest import interface

import yangtze
from yangtze import Schema

ROWS = [interface("a"), interface("b", 1), None, b"{", interface("c"), b""]
TYPES = [pa.binary(), pa.large_binary(), pa.binary_view(), pa.string(), pa.large_string(), pa.string_view()]


def as_lists(batch: yangtze.Batch) -> list[list[object]]:
    arrays = [pa.array(column) for column in batch]
    for array in arrays:
        array.validate(full=True)
    return [array.to_pylist() for array in arrays]


@pytest.mark.parametrize("arrow_type", TYPES, ids=str)
def test_each_row_has_a_result_or_an_error(schema: Schema, arrow_type: pa.DataType) -> None:
    sliced = pa.array([b"before", *ROWS, b"after"], arrow_type)[1:-1]
    for column in (sliced, pa.chunked_array([sliced[:2], sliced[:0], sliced[2:]])):
        results, errors = as_lists(schema.convert_batch(column))
        assert results == [ROWS[0].decode(), None, None, None, ROWS[4].decode(), "{}"]
        assert [error and error["kind"] for error in errors] == [None, "invalid-value", None, "truncated", None, None]


def test_cbor_is_binary_and_converts_back(schema: Schema) -> None:
    cbor = schema.convert_batch(pa.array(ROWS[:3]), to="cbor-sid").results
    assert (len(cbor), pa.array(cbor).to_pylist()) == (3, [schema.convert(ROWS[0], to="cbor-sid"), None, None])
    assert as_lists(schema.convert_batch(cbor)) == [[ROWS[0].decode(), None, None], [None] * 3]


def test_an_error_has_the_facts_of_the_exception(schema: Schema) -> None:
    row = interface("a", '"1500"')
    with pytest.raises(yangtze.DataError) as raised:
        schema.convert(row)
    assert as_lists(schema.convert_batch(pa.array([row])))[1] == [vars(raised.value)]


def test_a_string_that_is_not_utf8_costs_only_its_row(schema: Schema) -> None:
    column = pa.array([interface("a").replace(b'"a"', b'"\xff"'), interface("a")]).view(pa.string())
    results, errors = as_lists(schema.convert_batch(column))
    assert (results, [error is None for error in errors]) == ([None, interface("a").decode()], [False, True])


def test_columns_without_documents(schema: Schema) -> None:
    for column in (pa.array([], pa.binary()), pa.chunked_array([], pa.string()), pa.nulls(2)):
        assert as_lists(schema.convert_batch(column)) == [[None] * len(column)] * 2


def test_the_input_is_released_and_the_output_outlives_it(schema: Schema) -> None:
    before = pa.total_allocated_bytes()
    column = pa.array(ROWS * 100)
    assert pa.total_allocated_bytes() > before
    arrays = [pa.array(schema.convert_batch(form).results) for form in (column, pa.chunked_array([column]))]
    del column
    assert pa.total_allocated_bytes() == before
    assert [array[-2].as_py() for array in arrays] == [ROWS[4].decode()] * 2


def test_other_things_are_refused(schema: Schema) -> None:
    for column, words in ((ROWS, "Arrow array"), (pa.array([1]), "Int64"), (pa.table({"value": ROWS}), "Struct")):
        with pytest.raises(TypeError, match=words):
            schema.convert_batch(column)


def test_a_failing_stream_gives_its_cause(schema: Schema) -> None:
    batches = (pa.record_batch({"value": [1 / 0]}) for _ in range(1))
    with pytest.raises(ValueError, match="division by zero"):
        schema.convert_batch(pa.RecordBatchReader.from_batches(pa.schema({"value": pa.binary()}), batches))
