"""The command's options as keywords."""

import os
from typing import Literal, TypedDict

from . import _native


class Options(TypedDict, total=False):
    """The keywords of every conversion. Each means what the flag of that name does; None is the default."""

    to: Literal["xml", "json", "cbor", "cbor-sid", "diag"] | None
    from_: Literal["xml", "json", "cbor"] | None
    type: Literal["data", "config", "rpc", "reply", "notif"] | None
    parent: str | None
    envelope: Literal["none", "netconf", "restconf"] | None
    lenient: bool | None
    unknown: Literal["error", "skip"] | None
    invalid: Literal["error", "skip"] | None
    numbers: bool | None
    octal: bool | None
    plain_bits: bool | None
    pretty: bool | None
    threads: int | None
    temp_dir: str | os.PathLike[str] | None
    max_depth: int | None
    max_value_size: int | None
    max_message_size: int | None
    max_attributes: int | None
    max_namespaces: int | None
    max_names: int | None
    max_spill_size: int | None


def make_transcoders(schema: _native.Schema, /, **options: object) -> _native.Transcoders:
    """Spells the options as the engine reads them, which also checks their values."""
    settings = {}
    for keyword, value in options.items():
        if keyword not in Options.__annotations__:
            raise TypeError(f"there is no option {keyword!r}; the options are {', '.join(Options.__annotations__)}")
        if value is not None:
            settings[keyword.rstrip("_").replace("_", "-")] = _word(value)
    return _native.Transcoders(schema, settings.pop("to", "json"), list(settings.items()))


def _word(value: object) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    return os.fsdecode(value) if isinstance(value, os.PathLike) else str(value)
