"""Ten times the users, groups, scopes and grants."""

from collections.abc import Callable
from functools import partial

from .. import load, report
from ..gateway import Gateway
from ..measures import import_seconds, settled_megabytes, start_seconds, sync_seconds
from ..process import seconds
from ..setup import Setup

CONSOLE_PAGES = (
    "/",
    "/?q=group77",
    "/people",
    "/person?name=user7",
    "/?sort=-people",
    "/groups?sort=-people",
    "/group?group=group77",
    "/roles?sort=-grants",
    "/scopes",
    "/scope?path=team7",
    "/history",
    "/health",
)


def measure(setup: Setup) -> None:
    normal, large = setup.serve(setup.company()), setup.serve(setup.company(times=10))

    def of_both(measure_one: Callable[[Gateway], float], few: bool = True) -> list[float]:
        return setup.in_turns(partial(measure_one, normal), partial(measure_one, large), few=few)

    compare("import", "s", 12, *of_both(import_seconds))
    compare("a full sync with a change", "s", 11, *of_both(sync_seconds, few=False))
    compare("memory", "MB", 12, *settled_megabytes(normal.pid, large.pid))
    compare("start", "s", 12, *of_both(start_seconds))
    compare("one read", "ms", 1.5, *of_both(lambda gateway: load.access(gateway).latency()))
    report.under(f"A page of 100 among {large.company.scopes:,} groups", "ms", load.group_pages(large).latency(), 5)
    console(setup, large)
    # Last, as it adds grants.
    compare("one write", "ms", 1.5, *of_both(lambda gateway: load.writes(gateway).latency()))


def compare(name: str, unit: str, limit: float, normal: float, large: float) -> None:
    report.ratio(f"At ten times the data: {name}", unit, large, ("normal size", normal), (limit, "or less"))


def console(setup: Setup, gateway: Gateway) -> None:
    browser = gateway.sign_in()

    def visit(page: str) -> None:
        if b"Sign out" not in browser.open(gateway.url + page).read():
            raise RuntimeError(f"{page} is not a signed-in page")

    pages = setup.in_turns(*(partial(seconds, partial(visit, page)) for page in CONSOLE_PAGES))
    slowest, page = max(zip(pages, CONSOLE_PAGES, strict=True))
    report.under(f"The slowest console page with {gateway.company.grants:,} grants (`{page}`)", "s", slowest, 1)
