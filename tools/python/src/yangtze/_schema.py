"""A set of modules, and the conversions that it offers."""

import functools
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Literal, NamedTuple, Unpack

from . import _native
from ._errors import Error
from ._files import File, StrPath, frozen, pieces, reading, writing
from ._options import Options, make_transcoders
from ._report import Report
from ._stream import records

if TYPE_CHECKING:
    from typing_extensions import Buffer

# How many sets of options keep their transcoders warm.
_KEPT_OPTIONS = 32


class Batch(NamedTuple):
    """Two Arrow arrays with a row for each input. A row has a result or an error; a null input has neither."""

    results: _native.Column
    errors: _native.Column


class Schema:
    """A set of modules. Threads may share one, and convert at the same time.

    With no module named by `modules`, `files` or a YANG library, the data picks what it needs from `paths` and
    `sources`. Modules are compiled as data reaches them, so their files must stay in place. A pickle holds the modules
    and SIDs themselves, and needs no files.
    """

    def __init__(
        self,
        *,
        paths: StrPath | Iterable[StrPath] = (),
        modules: str | Iterable[str] = (),
        files: StrPath | Iterable[StrPath] = (),
        sources: str | Iterable[str] = (),
        features: Mapping[str, str | Iterable[str]] | None = None,
        sids: StrPath | Iterable[StrPath] = (),
        sid_sources: str | Iterable[str] = (),
        yang_library: StrPath | None = None,
        yang_library_source: str | None = None,
        max_module_depth: int | None = None,
        max_expansion: int | None = None,
        max_pattern_size: int | None = None,
    ) -> None:
        """
        paths: folders to search, with their subfolders.
        modules: what to implement, as "name" or "name@revision".
        files: YANG or YIN files to implement.
        sources: texts of modules, as if they were on the path.
        features: for each module named here, the only features that are enabled.
        sids, sid_sources: .sid files or folders of them; the texts of such files.
        yang_library, yang_library_source: a file of YANG library data or a NETCONF hello; the text of one.
        """
        choices = {
            # Absolute, since the files are read later, perhaps from another working directory.
            "paths": [os.path.join(os.getcwd(), path) for path in _listed(paths)],
            "modules": _listed(modules),
            "files": [os.path.join(os.getcwd(), path) for path in _listed(files)],
            "sources": _listed(sources),
            "features": {module: _listed(enabled) for module, enabled in (features or {}).items()},
            "sids": _listed(sids),
            "sid_sources": _listed(sid_sources),
            "yang_library": yang_library,
            "yang_library_source": yang_library_source,
            "max_module_depth": max_module_depth,
            "max_expansion": max_expansion,
            "max_pattern_size": max_pattern_size,
        }
        self._adopt(_native.Schema(choices))

    def convert(self, data: "str | Buffer", *, report: Report | None = None, **options: Unpack[Options]) -> bytes:
        """Converts one document. Compact text has no final line break."""
        return self._transcoders(options).convert(data if isinstance(data, str) else frozen(data), report)

    def convert_file(
        self, source: File, destination: File, *, report: Report | None = None, **options: Unpack[Options]
    ) -> None:
        """Converts one document of any size in constant memory, between paths or binary files.

        A path is replaced in one step and only on success, and its ending is the default for `to`.
        """
        if options.get("to") is None and isinstance(destination, str | os.PathLike):
            options = options | _FORMAT_BY_ENDING.get(os.path.splitext(destination)[1].lower(), {})
        transcoders = self._transcoders(options)
        with reading(source) as reader, writing(destination) as writer:
            transcoders.convert_file(reader, hasattr(reader, "seekable") and reader.seekable(), writer, report)

    def stream(
        self,
        source: File | bytes | Iterable[bytes],
        *,
        framing: Literal["json", "cbor", "xml", "eom", "chunked", "sse"] | None = None,
        on_refusal: Callable[[Error], object] | None = None,
        report: Report | None = None,
        **options: Unpack[Options],
    ) -> Iterator[bytes]:
        """Gives a record for each message as soon as it has arrived: a line with its line break, or a CBOR item.

        The source is a path, a binary file, bytes, or pieces that are cut anywhere. A refused message raises its error,
        unless `on_refusal` takes it.
        """
        return records(_native.Splitter(self._transcoders(options), framing), pieces(source), on_refusal, report)

    def convert_batch(self, column: object, *, report: Report | None = None, **options: Unpack[Options]) -> Batch:
        """Converts each row of an Arrow binary or string array, chunked or not, as one document."""
        return Batch(*self._transcoders(options).convert_batch(column, report))

    def __getstate__(self) -> bytes:
        return self._native.to_bytes()

    def __setstate__(self, image: bytes) -> None:
        self._adopt(_native.Schema.from_bytes(image))

    def _adopt(self, native: _native.Schema) -> None:
        self._native = native
        keep = functools.lru_cache(_KEPT_OPTIONS, typed=True)
        self._kept: Callable[..., _native.Transcoders] = keep(functools.partial(make_transcoders, native))

    def _transcoders(self, options: Options) -> _native.Transcoders:
        # One with threads of its own is not kept: they would be missing in a forked child.
        if options.get("threads") not in (None, 1):
            return make_transcoders(self._native, **options)
        return self._kept(**options)


_FORMAT_BY_ENDING: dict[str, Options] = {
    ".xml": {"to": "xml"},
    ".cbor": {"to": "cbor"},
    ".cbors": {"to": "cbor"},
    ".diag": {"to": "diag"},
}


def _listed(items: StrPath | Iterable[StrPath]) -> list[StrPath]:
    return [items] if isinstance(items, str | os.PathLike) else list(items)
