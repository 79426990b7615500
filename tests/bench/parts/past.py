"""A year of membership changes, each in a sync of its own, and questions about its first day."""

import csv
import random
import subprocess
import time
from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from .. import report
from ..data import Company, group_dn, user_dn
from ..gateway import API, Gateway
from ..measures import settled_megabytes, start_seconds
from ..process import example_beside, seconds
from ..setup import Setup

DAYS = 365
DAY = 86_400_000
#: 200 with 20,000 users.
USERS_PER_DAILY_CHANGE = 100

#: A user's name, a scope and a role.
Access = set[tuple[str, str, str]]


@dataclass(frozen=True)
class Year:
    #: In Unix milliseconds.
    start: int
    #: As `make_a_past` reads them.
    syncs: list[str]
    access_at_start: Access
    #: The user who joined and left most often.
    busiest: str


def measure(setup: Setup) -> None:
    gateway = setup.serve_with_links()
    year = make_up_a_year(gateway.company)
    gateway.stop()
    store = gateway.company.folder / "data/rolebridge.db"
    without, with_year = setup.folder / "without.db", setup.folder / "with.db"
    make_a_past(setup.binary, store, without, year.start, [])
    make_a_past(setup.binary, store, with_year, year.start, year.syncs)
    added = (with_year.stat().st_size - without.stat().st_size) / 1e6
    report.under(f"What {len(year.syncs):,} syncs with a change add to the store", "MB", added, 50)

    [start_without] = setup.in_turns(partial(start_seconds, gateway))
    [memory_without] = settled_megabytes(gateway.pid)

    gateway.stop()
    for file in store.parent.glob("rolebridge.db*"):
        file.unlink()
    with_year.rename(store)
    # The copy has no checkpoint until its first start.
    start_seconds(gateway)
    [start_with] = setup.in_turns(partial(start_seconds, gateway))
    report.ratio("Start, with that year", "s", start_with, ("without", start_without), (1.2, "or less"))
    [memory_with] = settled_megabytes(gateway.pid)
    report.ratio("Memory, with that year", "MB", memory_with, ("without", memory_without), (1.1, "or less"))
    measure_questions(setup, gateway, year)


def measure_questions(setup: Setup, gateway: Gateway, year: Year) -> None:
    at = datetime.fromtimestamp(year.start // 1000 + 1, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    rows = list(csv.DictReader(gateway.run("report", "--at", at).splitlines()))
    if {(row["user"], row["scope"], row["role"]) for row in rows} != year.access_at_start:
        raise RuntimeError("the report about a year ago is not what the made-up year began with")

    def ask(path: str) -> float:
        return seconds(partial(gateway.client().send, "GET", f"{API}/{path}"))

    person, whole, timeline, latest = setup.in_turns(
        partial(ask, f"users/{year.busiest}/access?at={at}"),
        partial(ask, f"report?at={at}"),
        partial(ask, f"changes?user={year.busiest}&limit=10000"),
        partial(ask, "changes"),
    )
    report.under("A person's access a year ago", "s", person, 1)
    report.under("The whole report of a year ago", "s", whole, 5, f"{len(rows):,} rows")
    report.under("One person's changes in that year", "s", timeline, 1)
    report.under("The latest 100 changes of everyone", "s", latest, 1)


def make_a_past(binary: Path, store: Path, copy: Path, start: int, syncs: list[str]) -> None:
    command = [example_beside(binary, "make_a_past"), store, copy, "ldapmain", str(start)]
    subprocess.run([str(part) for part in command], input="".join(syncs), text=True, check=True)


def make_up_a_year(company: Company) -> Year:
    """Goes back from the directory as it is. Half of the changes are someone joining, and half someone leaving."""
    groups_of = read_memberships(company)
    rng = random.Random(2)
    end = int(time.time() * 1000) - DAY
    count = DAYS * company.users // USERS_PER_DAILY_CHANGE
    syncs = []
    changes_of = [0] * company.users
    for step in range(count):
        user = rng.randrange(company.users)
        groups = groups_of[user_dn(user)]
        group = rng.choice(sorted(groups)) if groups and step % 2 else rng.randrange(company.groups)
        verb = "joined" if group in groups else "left"
        groups ^= {group}
        changes_of[user] += 1
        syncs.append(f"{end - step * DAYS * DAY // count} user{user} {verb} group{group}\n")
    busiest = changes_of.index(max(changes_of))
    return Year(end - DAYS * DAY, syncs[::-1], resolve(company, groups_of), f"user{busiest}")


def read_memberships(company: Company) -> defaultdict[str, set[int]]:
    """By the DN of a user or a group, the numbers of the groups that list it."""
    groups_of: defaultdict[str, set[int]] = defaultdict(set)
    group = 0
    for line in company.ldif.read_text().splitlines():
        if line.startswith("cn: group"):
            group = int(line.removeprefix("cn: group"))
        elif line.startswith("member: "):
            groups_of[line.removeprefix("member: ")].add(group)
    return groups_of


def resolve(company: Company, groups_of: defaultdict[str, set[int]]) -> Access:
    gives = defaultdict(list)
    for link in csv.DictReader(company.links.read_text().splitlines()):
        gives[link["group"]].append((link["scope"], link["role"]))
    access: Access = set()
    for user in range(company.users):
        # A group is only ever nested in an earlier one, so this ends.
        waiting = list(groups_of[user_dn(user)])
        while waiting:
            group = waiting.pop()
            access.update((f"user{user}", scope, role) for scope, role in gives[f"group{group}"])
            waiting.extend(groups_of[group_dn(group)])
    return access
