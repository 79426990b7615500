"""Finding programs, what the kernel says of a process, and how long a step takes."""

import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]


def require_programs(packages: dict[str, str]) -> None:
    """Takes the Debian package of each program."""
    path = f"{os.environ['PATH']}:/usr/sbin"
    if missing := [package for program, package in packages.items() if not shutil.which(program, path=path)]:
        sys.exit(f"this needs Debian's packages {', '.join(missing)}")


def release_binary() -> Path:
    subprocess.run(
        ["cargo", "build", "--release", "--locked", "--bins", "--example", "make_a_past"], cwd=REPOSITORY, check=True
    )
    return REPOSITORY / "target/release/rolebridge"


def example_beside(binary: Path, name: str) -> Path:
    """An example program from the same build as the binary."""
    example = binary.parent / "examples" / name
    if not example.exists():
        raise RuntimeError(f"{example} is missing: add `--bins --example {name}` to the cargo build")
    return example


def cpu_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def resident_megabytes(pid: int) -> float:
    return _number(pid, "status", "VmRSS") * 1024 / 1e6


def peak_megabytes(pid: int) -> float:
    return _number(pid, "status", "VmHWM") * 1024 / 1e6


def bytes_written(pid: int) -> int:
    return _number(pid, "io", "wchar")


def _number(pid: int, file: str, name: str) -> int:
    return int(Path(f"/proc/{pid}/{file}").read_text().split(f"{name}:")[1].split()[0])


def wait_until(what: str, is_so: Callable[[], object], patience: float, pause: float = 0.005) -> None:
    deadline = time.monotonic() + patience
    while not is_so():
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {patience:g} s until {what}")
        time.sleep(pause)


def seconds(step: Callable[[], object]) -> float:
    started = time.perf_counter()
    step()
    return time.perf_counter() - started


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def processor_ticks() -> tuple[int, int]:
    """The time that a virtual machine's host gave to others, and all time, since the boot."""
    ticks = [int(field) for field in Path("/proc/stat").read_text().split()[1:9]]
    return ticks[7], sum(ticks)
