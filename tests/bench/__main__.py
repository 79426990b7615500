"""Builds the release binary, makes the data, and prints the table of docs/performance.md."""

import argparse
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from . import report
from .parts import history, members, past, reads, scale, sign_in, sync, watch, wide, writes
from .process import REPOSITORY, release_binary, require_programs
from .setup import FULL, SMALL, Setup

PARTS: dict[str, Callable[[Setup], None]] = {
    "sync": sync.measure,
    "reads": reads.measure,
    "sign-in": sign_in.measure,
    "writes": writes.measure,
    "history": history.measure,
    "past": past.measure,
    "watch": watch.measure,
    "wide": wide.measure,
    "members": members.measure,
    "leavers": members.measure_leavers,
    "scale": scale.measure,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m tests.bench", description=__doc__)
    parser.add_argument("--binary", type=Path, help="measure this binary, and build none")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS), help="run only these parts")
    parser.add_argument("--small", action="store_true", help="try the script on little data; the figures mean nothing")
    arguments = parser.parse_args()
    require_programs({"wrk": "wrk", "slapd": "slapd", "ldapsearch": "ldap-utils", "openssl": "openssl"})
    binary = arguments.binary.resolve() if arguments.binary else release_binary()
    # Beside the build and not in /tmp, which may be held in memory and flush nothing.
    scratch = REPOSITORY / "target"
    scratch.mkdir(exist_ok=True)

    took = []
    with report.table():
        for name in arguments.only:
            started = time.monotonic()
            with (
                report.failure_as_row(f"The part `{name}`"),
                tempfile.TemporaryDirectory(dir=scratch) as folder,
                ExitStack() as cleanup,
            ):
                PARTS[name](Setup(binary, Path(folder), SMALL if arguments.small else FULL, cleanup))
            took.append(f"{name} {time.monotonic() - started:.0f} s")
    print(f"The parts took: {', '.join(took)}.")
    if report.failures:
        sys.exit(f"failed: {'; '.join(report.failures)}")


if __name__ == "__main__":
    main()
