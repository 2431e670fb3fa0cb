import gzip
import io
import os

import pytest
from conftest import PUSH, Command, interface

import yangtze
from yangtze import Schema

UPDATES = PUSH / "updates.xml"
GOOD, BAD = interface("a") + b"\n", interface("b", 1) + b"\n"


@pytest.mark.parametrize("to", ["json", "cbor"])
def test_every_kind_of_source_gives_the_commands_records(schema: Schema, command: Command, to: str) -> None:
    data = UPDATES.read_bytes()
    expected = command("stream", "-f", to, stdin=data)
    bytewise = (bytearray([byte]) for byte in data)
    for source in (UPDATES, str(UPDATES), data, io.BytesIO(gzip.compress(data)), bytewise):
        records = list(schema.stream(source, to=to))
        assert (len(records), b"".join(records)) == (3, expected)


def test_a_long_stream_keeps_its_order_past_messages_without_a_record(schema: Schema) -> None:
    hello = b'<hello xmlns="urn:ietf:params:xml:ns:netconf:base:1.0"/>]]>]]>'
    documents = [interface(f"eth{index}") for index in range(5000)]
    data = hello * 10_000 + b"".join(schema.convert(document, to="xml") + b"]]>]]>" for document in documents)
    assert list(schema.stream([data], framing="eom")) == [document + b"\n" for document in documents]


def test_a_refusal_is_raised_after_the_records_before_it(schema: Schema) -> None:
    records = schema.stream(GOOD + BAD + GOOD)
    assert next(records) == GOOD
    with pytest.raises(yangtze.DataError, match="message 2"):
        next(records)


def test_refusals_can_be_taken_aside(schema: Schema) -> None:
    refused: list[yangtze.Error] = []
    assert list(schema.stream(GOOD + BAD + GOOD + GOOD[:9], on_refusal=refused.append)) == [GOOD, GOOD]
    facts = [(error.number, error.kind, error.data) for error in refused]
    assert facts == [(2, "invalid-value", BAD.strip()), (4, "truncated", GOOD[:9])]


def test_corrupt_compression_cannot_be_skipped(schema: Schema) -> None:
    records = schema.stream(gzip.compress(GOOD)[:-4], on_refusal=lambda _: None)
    assert next(records) == GOOD
    with pytest.raises(yangtze.DataError, match="gzip"):
        next(records)


def test_a_record_does_not_wait_for_more_input(schema: Schema) -> None:
    read_end, write_end = os.pipe()
    with open(read_end, "rb") as source, open(write_end, "wb", buffering=0) as sender:
        records = schema.stream(source)
        for _ in range(2):
            sender.write(GOOD)
            assert next(records) == GOOD


def test_wrong_arguments(schema: Schema) -> None:
    with pytest.raises(ValueError, match="framing"):
        schema.stream(GOOD, framing="lines")
    for source in (io.StringIO("{}"), ["{}"]):
        with pytest.raises(TypeError):
            list(schema.stream(source))
