"""A stream's records as an iterator."""

from collections.abc import Callable, Iterator

from . import _native
from ._errors import Error


def records(
    splitter: _native.Splitter,
    pieces: Iterator[bytes],
    on_refusal: Callable[[Error], object] | None,
    report: _native.Report | None,
) -> Iterator[bytes]:
    def ready() -> Iterator[bytes]:
        while outcomes := splitter.take(report):
            for outcome in outcomes:
                if isinstance(outcome, bytes):
                    yield outcome
                # An error without a number is the whole stream's, and cannot be skipped.
                elif on_refusal is not None and isinstance(outcome, Error) and outcome.number is not None:
                    on_refusal(outcome)
                else:
                    raise outcome

    for piece in pieces:
        splitter.push(piece)
        yield from ready()
    splitter.finish()
    yield from ready()
