"""The exceptions. The extension module raises them and fills them in."""


class Error(Exception):
    """A refusal. Its text is the one that the command prints."""

    kind: str
    """The class of fault, such as "invalid-value"."""
    error_tag: str
    """The NETCONF error-tag that fits."""
    message: str
    """The cause alone."""
    path: str | None
    """The data path with its keys."""
    value: str | None
    """The offending value, cut short and escaped."""
    hint: str | None
    """What might mend the fault. An option is named by its flag."""
    offset: int | None
    """The bytes before the fault, after any decompression and recoding to UTF-8."""
    line: int | None
    """From 1. CBOR has none."""
    column: int | None
    """In characters, from 1."""
    number: int | None = None
    """The refused message's place in its stream, from 1."""
    data: bytes | None = None
    """The refused message of a stream, without its framing."""


class DataError(Error):
    """The input is refused."""


class SchemaError(Error):
    """A module or a SID file is missing or broken."""
