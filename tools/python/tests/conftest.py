import os
import subprocess
from collections.abc import Callable
from pathlib import Path

import pytest

import yangtze

ROOT = Path(__file__).resolve().parents[3]
DEVICE = ROOT / "corpus/device"
PUSH = ROOT / "corpus/push"

Command = Callable[..., bytes]


def interface(name: str, mtu: object = 1500) -> bytes:
    return f'{{"example-device:interfaces":{{"interface":[{{"name":"{name}","mtu":{mtu}}}]}}}}'.encode()


@pytest.fixture(scope="session")
def schema() -> yangtze.Schema:
    return yangtze.Schema(paths=[DEVICE, PUSH], sids=[DEVICE])


@pytest.fixture(scope="session")
def command() -> Command:
    """The output of the command, with the modules of `schema`. `cargo build` makes it."""
    program = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "debug/yangtze"

    def run(*arguments: str, stdin: bytes, status: int = 0) -> bytes:
        modules = ["-p", DEVICE, "-p", PUSH, "--sid", DEVICE]
        done = subprocess.run([program, *arguments, *modules], input=stdin, capture_output=True, check=False)
        assert done.returncode == status, done.stderr
        return done.stdout

    return run
