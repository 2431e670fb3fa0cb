import gzip
import io
import os
import stat
from pathlib import Path

import pytest
from conftest import DEVICE, Command, interface

import yangtze
from yangtze import Schema

SOURCE = DEVICE / "device.json"


@pytest.mark.parametrize("to", ["xml", "json", "cbor", "diag"])
def test_a_file_is_what_the_command_writes(schema: Schema, command: Command, tmp_path: Path, to: str) -> None:
    schema.convert_file(str(SOURCE), tmp_path / f"out.{to}")
    assert (tmp_path / f"out.{to}").read_bytes() == command("convert", "-f", to, stdin=SOURCE.read_bytes())


def test_compressed_input_and_open_files(schema: Schema, tmp_path: Path) -> None:
    with gzip.open(tmp_path / "out.gz", "wb") as destination:
        schema.convert_file(io.BytesIO(gzip.compress(interface("a"))), destination, pretty=True)
    assert gzip.decompress((tmp_path / "out.gz").read_bytes()) == schema.convert(interface("a"), pretty=True)
    with pytest.raises(ValueError, match="not compressed"):
        schema.convert_file(SOURCE, tmp_path / "out.json.gz")


def test_a_pipe_is_read_and_a_device_is_written_in_place(schema: Schema, tmp_path: Path) -> None:
    os.mkfifo(tmp_path / "fifo")
    read_end, write_end = os.pipe()
    os.write(write_end, interface("a"))
    os.close(write_end)
    with open(read_end, "rb") as source, open(os.open(tmp_path / "fifo", os.O_RDONLY | os.O_NONBLOCK), "rb") as fifo:
        schema.convert_file(source, tmp_path / "fifo")
        assert fifo.read() == interface("a") + b"\n"


def test_a_refusal_leaves_the_old_file_and_nothing_else(schema: Schema, tmp_path: Path) -> None:
    (tmp_path / "out").write_text("old")
    with pytest.raises(yangtze.DataError):
        schema.convert_file(io.BytesIO(interface("a", 1)), tmp_path / "out")
    with pytest.raises(FileNotFoundError):
        schema.convert_file(tmp_path / "absent", tmp_path / "out")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out", "old")]


def test_a_file_may_replace_itself_through_a_link_and_keeps_its_mode(schema: Schema, tmp_path: Path) -> None:
    file, link = tmp_path / "file", tmp_path / "link"
    file.write_bytes(interface("a"))
    file.chmod(0o640)
    link.symlink_to(file)
    schema.convert_file(file, link, to="cbor")
    assert link.is_symlink()
    assert (file.read_bytes(), stat.S_IMODE(file.stat().st_mode)) == (schema.convert(interface("a"), to="cbor"), 0o640)


def test_a_large_file_may_end_with_an_annotation(schema: Schema, tmp_path: Path) -> None:
    entries = ",".join(f'{{"name":"eth{index}"}}' for index in range(30_000))
    data = f'{{"example-device:interfaces":{{"interface":[{entries}],"@":{{"example-device:comment":"late"}}}}}}'
    (tmp_path / "in").write_text(data)
    schema.convert_file(tmp_path / "in", tmp_path / "out.xml", threads=2)
    assert (tmp_path / "out.xml").read_bytes() == schema.convert(data, to="xml") + b"\n"


def test_short_writes_are_completed_and_a_files_exception_is_passed_on(schema: Schema) -> None:
    class Narrow(io.BytesIO):
        def write(self, data: bytes) -> int:
            if self.tell() > 200:
                raise KeyboardInterrupt
            return super().write(data[:3])

    destination = Narrow()
    schema.convert_file(io.BytesIO(interface("a")), destination)
    assert destination.getvalue() == interface("a") + b"\n"
    with pytest.raises(KeyboardInterrupt):
        schema.convert_file(SOURCE, Narrow())


def test_text_files_and_bare_data_are_refused(schema: Schema) -> None:
    for source, destination in ((io.StringIO("{}"), io.BytesIO()), (SOURCE, io.StringIO()), (b"{}", io.BytesIO())):
        with pytest.raises(TypeError, match="binary mode"):
            schema.convert_file(source, destination)
