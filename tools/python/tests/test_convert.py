import array
import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pyarrow as pa
import pytest
from conftest import DEVICE, Command, interface

import yangtze
from yangtze import Schema

DOCUMENT = (DEVICE / "device.json").read_bytes()


@pytest.mark.parametrize(
    ("options", "flags", "data"),
    [
        ({}, "", DOCUMENT),
        ({"to": "xml", "envelope": "netconf", "pretty": True}, "-f xml --envelope netconf --pretty", DOCUMENT),
        ({"to": "cbor", "plain_bits": True, "threads": 2}, "-f cbor --plain-bits", DOCUMENT),
        ({"to": "cbor-sid", "from_": "json", "parent": None}, "-f cbor-sid", DOCUMENT),
        ({"to": "diag"}, "-f diag", DOCUMENT),
        ({"numbers": True, "pretty": False}, "--numbers", DOCUMENT),
        ({"lenient": True}, "--lenient", interface("a", '"1500"')),
        ({"invalid": "skip"}, "--invalid skip", interface("a", 1)),
        ({"unknown": "skip"}, "-n", interface("a", '1500,"colour":1')),
        ({"parent": "/example-device:system"}, "--parent /example-device:system", b'{"utc-offset":60}'),
        ({"type": "reply"}, "-t reply", b'{"example-device:ping":{"sent":1}}'),
        ({"octal": True}, "--octal", b'<system xmlns="urn:example:device"><utc-offset>010</utc-offset></system>'),
    ],
    ids=lambda parameter: parameter if isinstance(parameter, str) else "",
)
def test_keywords_are_the_commands_flags(
    schema: Schema, command: Command, options: yangtze.Options, flags: str, data: bytes
) -> None:
    is_compact_text = not options.get("pretty") and "cbor" not in flags
    assert schema.convert(data, **options) + b"\n" * is_compact_text == command("convert", *flags.split(), stdin=data)


def test_any_buffer_or_text_is_taken(schema: Schema) -> None:
    data = interface("a")
    strided = memoryview(bytes(byte for byte in data for _ in "ab"))[::2]
    for form in (data.decode(), bytearray(data), memoryview(data), strided, array.array("B", data), pa.py_buffer(data)):
        assert schema.convert(form) == data
    for wrong in (None, 7, [data]):
        with pytest.raises(TypeError):
            schema.convert(wrong)


def test_text_is_not_decoded_again_by_its_declaration(schema: Schema) -> None:
    xml = (
        '<?xml version="1.0" encoding="ISO-8859-1"?><system xmlns="urn:example:device"><location>ü</location></system>'
    )
    expected = '{"example-device:system":{"location":"ü"}}'
    assert schema.convert(xml) == schema.convert(xml.encode("latin-1")) == expected.encode()
    assert pa.array(schema.convert_batch(pa.array([xml])).results).to_pylist() == [expected]


def test_a_refusal_has_its_facts_and_can_be_pickled(schema: Schema) -> None:
    data = interface("eth0", "\n  70000")
    with pytest.raises(yangtze.DataError, match="line 2") as raised:
        schema.convert(data)
    for error in (raised.value, pickle.loads(pickle.dumps(raised.value))):
        assert (error.kind, error.error_tag, error.value) == ("invalid-value", "invalid-value", "70000")
        assert error.path == "/example-device:interfaces/interface[name='eth0']/mtu"
        assert (error.line, error.column, error.offset) == (2, 3, data.index(b"70000"))
        assert str(error).startswith(error.message)
    assert schema.convert(interface("eth0")) == interface("eth0")


def test_limits_and_their_hints(schema: Schema) -> None:
    with pytest.raises(yangtze.DataError) as raised:
        schema.convert(DOCUMENT, max_depth=2)
    assert raised.value.kind == "limit"
    assert "--max-depth" in raised.value.hint


@pytest.mark.parametrize(
    ("options", "exception", "words"),
    [
        ({"format": "xml"}, TypeError, "no option 'format'"),
        ({"to": "yaml"}, ValueError, "yaml"),
        ({"lenient": "no"}, ValueError, "lenient"),
        ({"unknown": True}, ValueError, "skip"),
        ({"threads": -1}, ValueError, "threads"),
        ({"envelope": "netconf"}, ValueError, "XML"),
    ],
)
def test_wrong_options(schema: Schema, options: yangtze.Options, exception: type[Exception], words: str) -> None:
    with pytest.raises(exception, match=words):
        schema.convert(b"{}", **options)


def test_a_report_counts_only_the_calls_that_were_given_it(schema: Schema) -> None:
    data, report = interface("a", '"1500"'), yangtze.Report()
    schema.convert(interface("earlier", '"1500"'), lenient=True)
    assert report.notes == {}
    schema.convert(data, lenient=True, report=report)
    schema.convert_batch(pa.array([data, data[:-1], data]), lenient=True, report=report)
    list(schema.stream(data, lenient=True, report=report))
    path = "/example-device:interfaces/interface[name='a']/mtu"
    assert report.notes == {"string-for-number": yangtze.Note(4, path)}
    assert f"4, first at {path}" in str(report)


def test_threads_share_a_schema(schema: Schema) -> None:
    documents = [interface(f"eth{index}") for index in range(2000)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(schema.convert, documents)) == documents


@pytest.mark.parametrize("is_batch", [False, True])
def test_the_gil_is_released(schema: Schema, is_batch: bool) -> None:
    """With no forced switches, this thread runs again before the other's loop ends only if the call lets it."""
    call, data = (schema.convert_batch, pa.array([DOCUMENT] * 10)) if is_batch else (schema.convert, DOCUMENT)
    call(data)
    rounds = list(range(100_000))

    def work() -> None:
        while rounds:
            rounds.pop()
            call(data)

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        worker = threading.Thread(target=work)
        worker.start()
        was_running = bool(rounds)
        rounds.clear()
        worker.join()
    finally:
        sys.setswitchinterval(interval)
    assert was_running
