"""Measures rolebridge and Keycloak on one slapd: a full sync, a person's effective roles, and memory."""

import argparse
import tempfile
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path

from .. import load, report
from ..gateway import API, Gateway
from ..measures import settled_megabytes, sync_seconds
from ..process import release_binary, require_programs, seconds
from ..setup import FULL, SMALL, Setup
from .realm import Realm, role_name
from .server import VERSION, Keycloak, install

USERS = 1_000
TRIAL_USERS = 100
#: Java compiles the hot code while it runs. This is for each round of the warm-up.
WARM_UP_SECONDS = 7
TURN_SECONDS = 2


def measure(setup: Setup) -> None:
    gateway = setup.serve_with_links()
    keycloak = Keycloak(setup.folder, setup.cleanup)
    realm = Realm(keycloak, gateway.slapd)
    first_sync = seconds(realm.sync)
    realm.map_roles()

    def sync_keycloak() -> float:
        gateway.slapd.change()
        return seconds(realm.sync)

    ours, theirs = setup.in_turns(partial(sync_seconds, gateway), sync_keycloak, few=True)
    compare("A full sync, with a change", "s", ours, theirs)

    # A sync empties Keycloak's cache of users, and this fills it again.
    ids = realm.user_ids()
    require_same_roles(gateway, realm, ids)
    access, roles = load.access(gateway), realm.effective_roles(list(ids.values()))
    warm_up = [roles.run(seconds=WARM_UP_SECONDS).per_second for _ in range(setup.size.turns)]
    rates = setup.in_turns(partial(rate, access), partial(rate, roles), few=True)
    compare(f"A person's effective roles, {load.CONNECTIONS} clients", "req/s", *rates)
    compare("A person's effective roles, 1 client", "ms", *setup.in_turns(access.latency, roles.latency, few=True))

    compare("Memory, without Keycloak's database", "MB", *settled_megabytes(gateway.pid, keycloak.pid))
    company = gateway.company
    print(f"\n{company.users:,} users, {company.groups:,} groups and {company.grants:,} grants.")
    print(f"Both give every user the same roles. Keycloak's first sync took {report.figure(first_sync, 's')}.")
    print(f"Its requests a second while it warmed up: {', '.join(f'{each:.0f}' for each in warm_up)}.")


def rate(requests: load.Load) -> float:
    return requests.run(seconds=TURN_SECONDS).per_second


def require_same_roles(gateway: Gateway, realm: Realm, ids: dict[str, str]) -> None:
    client = gateway.client()
    for user in (f"user{number}" for number in range(gateway.company.users)):
        ours = {role_name(held["scope"], held["role"]) for held in client.get(f"{API}/users/{user}/access")["access"]}
        if differences := ours ^ realm.roles_of(ids[user]):
            raise RuntimeError(f"only one of the two gives {user} the roles {sorted(differences)}")


def compare(measure: str, unit: str, ours: float, theirs: float) -> None:
    report.row(measure, report.figure(ours, unit), report.figure(theirs, unit), f"{ours / theirs:.3g}×")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m tests.bench.keycloak", description=__doc__)
    parser.add_argument("--binary", type=Path, help="measure this binary, and build none")
    parser.add_argument("--install", action="store_true", help="only download and build Keycloak")
    sizes = parser.add_mutually_exclusive_group()
    sizes.add_argument("--users", type=int, default=USERS, help="the size of the directory (default: %(default)s)")
    sizes.add_argument("--small", action="store_true", help="try the script on little data; the figures mean nothing")
    arguments = parser.parse_args()
    if arguments.users < TRIAL_USERS:
        parser.error(f"--users must be at least {TRIAL_USERS}")
    require_programs({"java": "openjdk-17-jre-headless", "mvn": "maven", "unzip": "unzip"})
    install()
    if arguments.install:
        return

    require_programs(
        {"wrk": "wrk", "slapd": "slapd", "ldapsearch": "ldap-utils", "psql": "postgresql", "pgrep": "procps"}
    )
    binary = arguments.binary.resolve() if arguments.binary else release_binary()
    size = replace(SMALL, users=TRIAL_USERS) if arguments.small else replace(FULL, users=arguments.users)
    columns = ("Measure", "rolebridge", f"Keycloak {VERSION}", "Ratio")
    with report.table(columns), tempfile.TemporaryDirectory() as folder, ExitStack() as cleanup:
        # PostgreSQL runs as another user if this is root.
        Path(folder).chmod(0o711)
        measure(Setup(binary, Path(folder), size, cleanup))


if __name__ == "__main__":
    main()
