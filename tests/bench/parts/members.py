"""How many requests, and how long, it takes to keep the members of a GitLab and a Grafana in step."""

import json
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from functools import partial

from .. import report
from ..data import ROLES, Company, group_dn, user_dn
from ..gateway import PATIENCE, Gateway
from ..process import seconds, wait_until
from ..products import GitLab, Grafana, Places, Product
from ..setup import Setup

LEVELS = dict(zip(ROLES, (10, 20, 30, 40, 50), strict=True))
#: In seconds. A push has ended once the products have been asked nothing for this long, and the server is idle.
QUIET = 2
LEAVERS = 3


class Directory:
    """Who is in which group, read from the LDIF file and not from rolebridge."""

    def __init__(self, company: Company) -> None:
        self._users = {user_dn(user): user for user in range(company.users)}
        self._members: dict[str, list[str]] = defaultdict(list)
        entry = ""
        for line in company.ldif.read_text().splitlines():
            key, _, value = line.partition(": ")
            if key == "dn":
                entry = value
            elif key == "member" and value:
                self._members[entry].append(value)

    def people_in(self, dn: str) -> set[int]:
        if dn in self._users:
            return {self._users[dn]}
        return {user for member in self._members.get(dn, []) for user in self.people_in(member)}

    def groups_of(self, user: int) -> list[str]:
        dn = user_dn(user)
        return [group for group, members in self._members.items() if dn in members]


def prepare(setup: Setup, *, watch: bool) -> tuple[Gateway, Directory, Places, dict[str, Product]]:
    """A stopped server, and its two targets, which are in step."""
    gateway = setup.serve(setup.company(), watch=watch)
    directory = Directory(gateway.company)
    places = grant_in_both(gateway, directory)
    products: dict[str, Product] = {}
    for kind in (GitLab, Grafana):
        product = products[kind.__name__] = kind(gateway.company.users, [dict(members) for members in places])
        setup.cleanup.callback(product.stop)
    gateway.stop()
    add_targets(gateway, products)
    return gateway, directory, places, products


def measure(setup: Setup) -> None:
    gateway, directory, places, products = prepare(setup, watch=False)

    def count_during(step: Callable[[], object]) -> dict[str, tuple[int, int]]:
        """The reads and the writes that each product gets, from the step until all is quiet."""
        for product in products.values():
            product.reads = product.writes = 0
        step()
        wait_until("each is asked", lambda: all(each.reads + each.writes for each in products.values()), PATIENCE)
        wait_until("the pushes have ended", lambda: is_quiet(gateway, products), PATIENCE)
        return {name: (product.reads, product.writes) for name, product in products.items()}

    for name, (reads, writes) in count_during(gateway.start).items():
        pages = products[name].pages()
        if writes or reads < pages:
            raise RuntimeError(f"{name} was in step and has {pages} pages, but got {reads} reads and {writes} writes")
        report.ratio(f"{name}, a full check of members", "requests", reads, ("its pages", pages), (1.2, "or less"))

    # Whoever is in the most places costs the most.
    [(user, held)] = Counter(user for members in places for user in members).most_common(1)
    groups = directory.groups_of(user)
    for verb, change, left in (("leaves", gateway.slapd.remove_member, 0), ("joins", gateway.slapd.add_member, held)):
        for group in groups:
            change(group, user)
        for name, (reads, writes) in count_during(gateway.sync).items():
            if (writes, products[name].places_of(user)) != (held, left):
                raise RuntimeError(f"{name} got {writes} writes, and user{user} {verb} {held} places")
            report.under(f"{name}, one person {verb} {held} places", "reads", reads, 20, f"{writes} writes")

    for name in products:
        if changes := json.loads(gateway.run("push", name.lower(), "--json"))["changes"]:
            raise RuntimeError(f"{name} is not in step: {changes[:3]}")


def measure_leavers(setup: Setup) -> None:
    """For the people who are in the most places: from their first change on slapd until neither product has them."""
    gateway, directory, places, products = prepare(setup, watch=True)
    gateway.start()
    wait_until("each is checked", lambda: all(each.reads for each in products.values()), PATIENCE)

    def leave(user: int, groups: list[str]) -> None:
        for group in groups:
            gateway.slapd.remove_member(group, user)
        wait_until("they are gone", lambda: not any(each.places_of(user) for each in products.values()), PATIENCE)

    times = []
    for user, _ in Counter(user for members in places for user in members).most_common(LEAVERS):
        wait_until("the pushes have ended", lambda: is_quiet(gateway, products), PATIENCE)
        if not all(each.places_of(user) for each in products.values()):
            raise RuntimeError(f"user{user} has no place to leave")
        times.append(seconds(partial(leave, user, directory.groups_of(user))))
    name = f"A leaver is gone from GitLab and Grafana, with no command: worst of {len(times)}"
    report.under(name, "s", max(times), 10, f"best: {report.figure(min(times), 's')}")


def grant_in_both(gateway: Gateway, directory: Directory) -> Places:
    """Makes each of the company's links a grant in a group and one of a team. Gives the members that they make."""
    company = gateway.company
    places: Places = [{} for _ in range(company.scopes)]
    rows = ["group,role,scope"]
    for link in company.links.read_text().splitlines()[1:]:
        group, role, team = link.split(",")
        rows += [f"{group},{role},acme/{team}", f"{group},team:1:{team},main"]
        members = places[int(team.removeprefix("team"))]
        for user in directory.people_in(group_dn(int(group.removeprefix("group")))):
            members[user] = max(members.get(user, 0), LEVELS[role])
    file = company.folder / "grants.csv"
    file.write_text("\n".join(rows))
    gateway.run("import", str(file), "--apply")
    return places


def add_targets(gateway: Gateway, products: dict[str, Product]) -> None:
    (gateway.company.folder / "target.token").write_text("stand-in")
    with gateway.config.open("a") as config:
        for (name, product), scope in zip(products.items(), ("acme", "main"), strict=True):
            config.write(
                f'[[target]]\nname = "{name.lower()}"\nkind = "{name.lower()}-members"\nurl = "{product.url}"\n'
                f'token_file = "target.token"\nscopes = ["{scope}"]\nauto = true\ninterval = "1day"\n'
            )


def is_quiet(gateway: Gateway, products: dict[str, Product]) -> bool:
    def requests() -> int:
        return sum(product.reads + product.writes for product in products.values())

    before = requests()
    gateway.wait_until_idle()
    time.sleep(QUIET)
    return requests() == before
