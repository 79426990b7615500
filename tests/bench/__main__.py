"""Builds the release binary, makes the data, and prints the table of docs/performance.md."""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from . import load, measures, report
from .data import Company
from .gateway import Gateway
from .measures import at_ten_times, in_turns
from .process import REPOSITORY, processor_ticks, resident_megabytes
from .slapd import Slapd


def serve(binary: Path, company: Company, cleanup: ExitStack) -> Gateway:
    company.write()
    slapd = Slapd(company)
    cleanup.callback(slapd.stop)
    gateway = Gateway(binary, slapd)
    cleanup.callback(gateway.stop)
    return gateway


def measure(binary: Path, folder: Path, cleanup: ExitStack) -> None:
    normal = serve(binary, Company(folder / "normal", 1), cleanup)
    large = serve(binary, Company(folder / "large", 10), cleanup)
    both = (normal, large)
    report.heading()

    imports = in_turns(*(partial(measures.import_seconds, gateway) for gateway in both))
    report.under("Planning and applying 10,000 links", "s", imports[0], 2)
    measures.directory_read(normal)
    reads = in_turns(*(partial(measures.read_seconds, gateway) for gateway in both))
    memory = [resident_megabytes(gateway.process.pid) for gateway in both]
    slapd_memory = ("slapd", resident_megabytes(normal.slapd.pid))
    report.ratio("Resident memory after directory reads", "MB", memory[0], slapd_memory, (1, "or less"))

    measures.throughput(normal)
    measures.cpu_for_groups(normal)
    report.under("A page of 100 among 10,000 groups", "ms", measures.latency(load.group_pages(large)), 5)
    measures.console(large)

    at_ten_times("start", "s", 12, *in_turns(*(partial(measures.start_seconds, gateway) for gateway in both)))
    for gateway in both:
        # A start begins a read in the background, which must be over before the next row.
        gateway.run("sync")
    at_ten_times("directory read", "s", 12, *reads)
    at_ten_times("import", "s", 12, *imports)
    at_ten_times("memory", "MB", 12, *memory)
    at_ten_times("one read", "ms", 1.5, *in_turns(*(partial(measures.latency, load.access(each)) for each in both)))

    # The rows that add grants come last, so that the others see the data as it was made.
    at_ten_times("one write", "ms", 1.5, *in_turns(*(partial(measures.latency, load.writes(each)) for each in both)))
    measures.tail_latency(normal)
    measures.durable_writes(normal)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m tests.bench", description=__doc__)
    parser.add_argument("--binary", type=Path, help="measure this binary, and build none")
    binary: Path | None = parser.parse_args().binary
    path = f"{os.environ['PATH']}:/usr/sbin"
    if missing := [program for program in ("wrk", "slapd", "ldapsearch") if not shutil.which(program, path=path)]:
        sys.exit(f"not installed: {', '.join(missing)}. Debian's packages are wrk, slapd and ldap-utils.")
    if binary is None:
        subprocess.run(["cargo", "build", "--release", "--locked"], cwd=REPOSITORY, check=True)
        binary = REPOSITORY / "target/release/rolebridge"
    print(f"{os.cpu_count()} cores, {platform.machine()}, {platform.system()} {platform.release()}\n")
    before = processor_ticks()
    # Beside the build and not in /tmp, which may be held in memory and flush nothing.
    (REPOSITORY / "target").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=REPOSITORY / "target") as folder, ExitStack() as cleanup:
        measure(binary.resolve(), Path(folder), cleanup)
    stolen, total = (now - then for now, then in zip(processor_ticks(), before, strict=True))
    print(f"\nThe host took {stolen / total:.0%} of the processor time.")


if __name__ == "__main__":
    main()
