"""Compares Python's calls with the Rust library, on the same messages in one run. Install a release build first."""

import argparse
import statistics
import subprocess
import tempfile
import time
from collections import deque
from collections.abc import Callable
from pathlib import Path

import pyarrow as pa

import yangtze

ROOT = Path(__file__).resolve().parents[3]
RUST = ["cargo", "run", "--quiet", "--release", "--manifest-path", str(ROOT / "tools/python/Cargo.toml")]


def sample_messages(count: int) -> list[bytes]:
    """Push updates of about 1 kB, each with counters of its own."""

    def interface(seed: int) -> str:
        counters = f'{{"octets":"{seed * 982451653}","unicast-packets":"{seed * 15485863}","errors":{seed % 7}}}'
        state = f'"status":"up","last-change":"2026-01-12T04:31:{seed % 60:02}+00:00"'
        return f'{{"name":"eth{seed % 48}",{state},"counters":{{"in":{counters},"out":{counters}}}}}'

    def update(index: int) -> bytes:
        entries = ",".join(interface(3 * index + port) for port in range(3))
        contents = f'"datastore-contents":{{"example-device:interfaces":{{"interface":[{entries}]}}}}'
        event = f'"ietf-yang-push:push-update":{{"id":{index},{contents}}}'
        return f'{{"ietf-restconf:notification":{{"eventTime":"2026-01-15T10:00:00+00:00",{event}}}}}'.encode()

    return [update(index) for index in range(count)]


def timed(job: Callable[[], object]) -> Callable[[], float]:
    def run() -> float:
        start = time.perf_counter()
        job()
        return time.perf_counter() - start

    return run


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("--messages", type=Path, help="JSON Lines of your own, in place of 100,000 samples")
    parser.add_argument("-p", "--path", type=Path, action="append", help="a folder of modules for them")
    parser.add_argument("--to", default="cbor", help="the output's format")
    parser.add_argument("--rows", type=int, default=10_000, help="rows in a batch; the default is Spark's")
    parser.add_argument("--rounds", type=int, default=15, help="how often the contenders take turns")
    arguments = parser.parse_args()
    folders = arguments.path or [ROOT / "corpus/device", ROOT / "corpus/push"]
    messages = arguments.messages.read_bytes().splitlines() if arguments.messages else sample_messages(100_000)
    lines = b"\n".join(messages)
    column = pa.array(messages, pa.large_binary())
    batches = [column[start : start + arguments.rows] for start in range(0, len(column), arguments.rows)]
    schema, to = yangtze.Schema(paths=folders), arguments.to

    with tempfile.TemporaryDirectory() as folder:
        source, records = Path(folder, "messages"), Path(folder, "records")
        source.write_bytes(lines)
        command = [*RUST, "--example", "rust_rate", *map(str, [source, to, records, *folders])]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as rust:

            def in_rust() -> float:
                assert rust.stdin is not None
                assert rust.stdout is not None
                print(file=rust.stdin, flush=True)
                return float(rust.stdout.readline())

            in_rust()
            results = pa.array(schema.convert_batch(column, to=to).results).cast(pa.large_binary())
            if results.null_count or b"".join(results.to_pylist()) != records.read_bytes():
                raise SystemExit("Python and Rust disagree")

            contenders = {
                "Rust, `Transcoder::convert`": in_rust,
                "`convert_batch`": timed(
                    lambda: deque((list(map(pa.array, schema.convert_batch(batch, to=to))) for batch in batches), 0)
                ),
                "`stream`": timed(lambda: deque(schema.stream(lines, to=to), 0)),
                "`convert`": timed(lambda: deque((schema.convert(message, to=to) for message in messages), 0)),
            }
            rounds = [[run() for run in contenders.values()] for _ in range(arguments.rounds)]

    print(f"{len(messages):,} messages of {len(lines) // len(messages)} bytes to {to}, on one thread\n")
    print("| call | messages a second | of Rust's rate |\n| --- | --- | --- |")
    for index, name in enumerate(contenders):
        rate = len(messages) / statistics.median(seconds[index] for seconds in rounds)
        share = statistics.median(seconds[0] / seconds[index] for seconds in rounds)
        print(f"| {name} | {rate:,.0f} | {share:.0%} |")


if __name__ == "__main__":
    main()
