"""Each row of the table. Things that are compared take turns, and each figure is the median of its turns."""

import sqlite3
import statistics
import threading
import time
import uuid
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path

from . import load, report
from .gateway import Gateway
from .process import cpu_seconds, seconds

TURNS = 9
SECONDS = 1
CONNECTIONS = 16
STEADY_WRITES_PER_SECOND = 100
CONSOLE_PAGES = (
    "/",
    "/?q=group77",
    "/people",
    "/person?name=user7",
    "/scopes",
    "/scope?path=team7",
    "/history",
    "/health",
)


def in_turns(*measures: Callable[[], float]) -> list[float]:
    turns = [[measure() for measure in measures] for _ in range(TURNS)]
    return [statistics.median(results) for results in zip(*turns, strict=True)]


def rate(requests: load.Load, connections: int = CONNECTIONS) -> float:
    return requests.run(connections, SECONDS).per_second


def latency(requests: load.Load) -> float:
    return requests.run(1, 1).median_ms


def read_seconds(gateway: Gateway) -> float:
    gateway.slapd.change()
    return seconds(lambda: gateway.run("sync"))


def directory_read(gateway: Gateway) -> None:
    changed, same, dump = in_turns(
        partial(read_seconds, gateway),
        lambda: seconds(lambda: gateway.run("sync")),
        partial(seconds, gateway.slapd.dump),
    )
    for name, result in (("unchanged", same), ("with a change", changed)):
        report.ratio(f"A full directory read, {name}", "s", result, ("`ldapsearch`", dump), (2, "or less"))


def console(gateway: Gateway) -> None:
    browser = gateway.sign_in()

    def visit(page: str) -> None:
        if b"Sign out" not in browser.open(gateway.url + page).read():
            raise RuntimeError(f"{page} is not a signed-in page")

    pages = in_turns(*(partial(seconds, partial(visit, page)) for page in CONSOLE_PAGES))
    slowest, page = max(zip(pages, CONSOLE_PAGES, strict=True))
    report.under(f"The slowest console page with 100,000 grants (`{page}`)", "s", slowest, 1)


def throughput(gateway: Gateway) -> None:
    reads = {"A user's access": load.access, "A user's groups": load.groups, "A group's links": load.links}
    floor, *rates = in_turns(*(partial(rate, read(gateway)) for read in (load.health, *reads.values())))
    for name, result in zip(reads, rates, strict=True):
        report.ratio(name, "req/s", result, ("`/healthz`", floor), (0.7, "or more"))


def cpu_for_groups(gateway: Gateway) -> None:
    def ours() -> float:
        before = cpu_seconds(gateway.process.pid)
        requests = load.groups(gateway).run(CONNECTIONS, SECONDS).requests
        return (cpu_seconds(gateway.process.pid) - before) / requests * 1e6

    result, search = in_turns(ours, lambda: gateway.slapd.cpu_per_member_search(CONNECTIONS, 500) * 1e6)
    report.ratio("Server CPU for a user's groups", "µs", result, ("slapd", search), (0.2, "or less"))


def tail_latency(gateway: Gateway) -> None:
    def p99() -> float:
        return load.access(gateway).run(CONNECTIONS, SECONDS).p99_ms

    def p99_when_busy() -> float:
        done = threading.Event()
        with ThreadPoolExecutor() as background:
            work = [background.submit(keep, gateway, done) for keep in (keep_reading, keep_writing)]
            try:
                return p99()
            finally:
                done.set()
                for each in work:
                    each.result()

    busy, quiet = in_turns(p99_when_busy, p99)
    report.ratio("p99 of reads during directory reads and writes", "ms", busy, ("quiet", quiet), (5, "or less"))


def keep_reading(gateway: Gateway, done: threading.Event) -> None:
    while not done.is_set():
        read_seconds(gateway)


def keep_writing(gateway: Gateway, done: threading.Event) -> None:
    connection = gateway.connect()
    while not done.wait(1 / STEADY_WRITES_PER_SECOND):
        gateway.create(connection, "/api/v4/groups/main/ldap_group_links", load.new_link(uuid.uuid4().hex))


def durable_writes(gateway: Gateway) -> None:
    writes = load.writes(gateway)
    bare = partial(bare_commits, gateway.company.folder / "bare.db")
    floor, alone, together = in_turns(bare, partial(rate, writes, 1), partial(rate, writes))
    for clients, result in (("1 client", alone), (f"{CONNECTIONS} clients", together)):
        report.ratio(f"Durable writes, {clients}", "/s", result, ("bare SQLite", floor), (0.5, "or more"))


def bare_commits(file: Path) -> float:
    with closing(sqlite3.connect(file, isolation_level=None)) as database:
        database.executescript("PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; CREATE TABLE IF NOT EXISTS t (row)")
        commits, started = 0, time.perf_counter()
        while time.perf_counter() - started < SECONDS:
            database.execute("INSERT INTO t VALUES (?)", ("x" * 200,))
            commits += 1
        return commits / (time.perf_counter() - started)


def import_seconds(gateway: Gateway) -> float:
    """Plans and applies the company's links, on an empty store."""
    gateway.start_afresh()
    return seconds(lambda: gateway.run("import", str(gateway.company.links), "--apply"))


def start_seconds(gateway: Gateway) -> float:
    gateway.stop()
    return seconds(gateway.start)


def at_ten_times(name: str, unit: str, limit: float, normal: float, large: float) -> None:
    report.ratio(f"At ten times the data: {name}", unit, large, ("normal size", normal), (limit, "or less"))
