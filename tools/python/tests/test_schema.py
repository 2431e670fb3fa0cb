import multiprocessing
import pickle
import shutil
from pathlib import Path

import pytest
from conftest import DEVICE, interface

import yangtze
from yangtze import Schema

DOCUMENT = (DEVICE / "device.json").read_bytes()
MODULE = "module m { namespace urn:m; prefix m; feature f; leaf a { if-feature f; type uint8; } }"
HELLO = """<hello xmlns="urn:ietf:params:xml:ns:netconf:base:1.0"><capabilities>
    <capability>urn:m?module=m&amp;features=f</capability></capabilities></hello>"""


def test_modules_come_from_folders_files_or_text(tmp_path: Path) -> None:
    (tmp_path / "m.yang").write_text(MODULE)
    (tmp_path / "hello.xml").write_text(HELLO)
    for schema in (
        Schema(paths=[tmp_path], modules=["m"]),
        Schema(paths=str(tmp_path), modules="m", features={"m": "f"}),
        Schema(files=(path for path in tmp_path.glob("*.yang"))),
        Schema(sources=MODULE, yang_library_source=HELLO),
        Schema(paths=tmp_path, yang_library=tmp_path / "hello.xml"),
    ):
        assert schema.convert('{"m:a":1}', to="xml") == b'<a xmlns="urn:m">1</a>'


def test_features_rule_nodes_out_also_after_pickling() -> None:
    schema = Schema(sources=MODULE, features={"m": []})
    for copy in (schema, pickle.loads(pickle.dumps(schema))):
        with pytest.raises(yangtze.DataError, match="feature"):
            copy.convert('{"m:a":1}')


def test_a_relative_path_outlasts_a_change_of_directory(monkeypatch: pytest.MonkeyPatch, tmp_path: Path) -> None:
    monkeypatch.chdir(DEVICE.parent)
    schema = Schema(paths=[DEVICE.name])
    monkeypatch.chdir(tmp_path)
    assert schema.convert(interface("a")) == interface("a")


def test_a_missing_or_broken_module_is_named(tmp_path: Path) -> None:
    with pytest.raises(yangtze.SchemaError, match="absent"):
        Schema(files=[tmp_path / "absent.yang"])
    with pytest.raises(yangtze.SchemaError, match="absent"):
        Schema(paths=[DEVICE], modules=["absent"])
    with pytest.raises(yangtze.SchemaError, match="nonesuch"):
        Schema(sources=MODULE.replace("uint8", "nonesuch")).convert('{"m:a":1}')
    with pytest.raises(yangtze.SchemaError, match="--max-module-depth"):
        Schema(sources=MODULE, modules="m", max_module_depth=1)


@pytest.mark.parametrize("modules", [[], ["example-device", "example-device-ip"]])
def test_a_pickle_needs_no_files(schema: Schema, tmp_path: Path, modules: list[str]) -> None:
    folder = shutil.copytree(DEVICE, tmp_path / "device")
    pickled = pickle.dumps(Schema(paths=[folder], modules=modules, sids=[folder]))
    shutil.rmtree(folder)
    assert pickle.loads(pickled).convert(DOCUMENT, to="cbor-sid") == schema.convert(DOCUMENT, to="cbor-sid")


def test_sids_come_from_text(schema: Schema) -> None:
    from_text = Schema(paths=DEVICE, sid_sources=[path.read_text() for path in DEVICE.glob("*.sid")])
    assert from_text.convert(DOCUMENT, to="cbor-sid") == schema.convert(DOCUMENT, to="cbor-sid")


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_other_processes_convert(schema: Schema, method: str) -> None:
    documents = [interface("a"), interface("b")]
    with multiprocessing.get_context(method).Pool(1) as pool:
        assert pool.map_async(schema.convert, documents).get(timeout=120) == documents
        with pytest.raises(yangtze.DataError) as raised:
            pool.apply_async(schema.convert, [interface("a", 1)]).get(timeout=120)
    assert raised.value.value == "1"
