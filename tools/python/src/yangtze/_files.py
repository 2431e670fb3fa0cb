"""Opening what is read and what is written."""

import io
import os
import secrets
import stat
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import IO, TypeAlias, cast

StrPath: TypeAlias = str | os.PathLike[str]
File: TypeAlias = StrPath | IO[bytes] | io.BufferedIOBase | io.RawIOBase

PIECE_SIZE = 256 << 10
_BINARY = getattr(os, "O_BINARY", 0)


def reading(source: File) -> AbstractContextManager[IO[bytes]]:
    if isinstance(source, str | os.PathLike):
        return open(source, "rb")
    return nullcontext(_binary(source, "read"))


def writing(destination: File) -> AbstractContextManager[IO[bytes]]:
    if not isinstance(destination, str | os.PathLike):
        return nullcontext(_binary(destination, "write"))
    if os.fspath(destination).endswith((".gz", ".zst")):
        raise ValueError("the output is not compressed; pass a file that compresses, such as gzip.open(name, 'wb')")
    if os.path.exists(destination) and not os.path.isfile(destination):
        return open(destination, "wb")
    return _replacing(os.path.realpath(destination))


def pieces(source: File | bytes | Iterable[bytes]) -> Iterator[bytes]:
    """The bytes of a source as they arrive, so that a live pipe is not waited on to fill a buffer."""
    if isinstance(source, bytes | bytearray | memoryview):
        source = io.BytesIO(source)
    if isinstance(source, str | os.PathLike) or hasattr(source, "read"):
        with reading(cast(File, source)) as file:
            read = getattr(file, "read1", file.read)
            yield from map(frozen, iter(lambda: read(PIECE_SIZE), b""))
    else:
        yield from map(frozen, source)


def frozen(buffer: object) -> bytes:
    """A buffer's bytes, which no other thread can change while they are converted."""
    return buffer if isinstance(buffer, bytes) else memoryview(cast(bytes, buffer)).tobytes()


def _binary(file: object, method: str) -> IO[bytes]:
    if isinstance(file, io.TextIOBase) or not hasattr(file, method):
        raise TypeError(f"expected a path or a file in binary mode, not {type(file).__name__}")
    return cast(IO[bytes], file)


@contextmanager
def _replacing(target: str) -> Iterator[IO[bytes]]:
    """A new file that takes the target's place, and its mode, only if the block succeeds."""
    old_mode = None
    with suppress(FileNotFoundError):
        # A rename would not mind a read-only file, but whoever made it so does.
        os.close(os.open(target, os.O_WRONLY))
        old_mode = stat.S_IMODE(os.stat(target).st_mode)
    temporary = os.path.join(os.path.dirname(target), f".yangtze-{secrets.token_hex(8)}")
    descriptor = os.open(
        temporary, os.O_WRONLY | os.O_CREAT | os.O_EXCL | _BINARY, 0o666 if old_mode is None else 0o600
    )
    try:
        with open(descriptor, "wb") as file:
            yield file
        if old_mode is not None:
            os.chmod(temporary, old_mode)
        os.replace(temporary, target)
    except BaseException:
        with suppress(OSError):
            os.unlink(temporary)
        raise
