"""Loading a server with wrk."""

import json
import random
import subprocess
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from .gateway import Gateway

CONNECTIONS = 16
#: Preparing more requests than this would take wrk longer than sending them.
MOST_VALUES = 50_000


@dataclass(frozen=True)
class Result:
    requests: int
    per_second: float
    median_ms: float
    p99_ms: float


@dataclass(frozen=True)
class Load:
    """Requests to `path`, with each of `values` for its %s, in a random order."""

    url: str
    token: str
    path: str
    values: Sequence[object] = ("",)
    adds_links: bool = False
    #: Each value is then the body of a POST, and no part of the path.
    posts_values: bool = False

    def run(self, connections: int = CONNECTIONS, seconds: int = 1) -> Result:
        arguments = [self.token, self.path]
        if self.adds_links:
            arguments.append(json.dumps(new_link(f"{uuid.uuid4().hex[:8]}-%d")))
        if self.posts_values:
            arguments.append("-")
        script = str(Path(__file__).with_name("load.lua"))
        command = ["wrk", "-t1", f"-c{connections}", f"-d{seconds}s", "--timeout", "30s", "-s", script]
        shuffled = random.sample(self.values, min(len(self.values), MOST_VALUES))
        lines = "".join(f"{value}\n" for value in shuffled)
        printed = subprocess.check_output([*command, self.url, "--", *arguments], input=lines, text=True)
        requests, micros, median, p99, errors = map(int, printed.rpartition("RESULT")[2].split())
        if errors or not requests:
            raise RuntimeError(f"{errors} of {requests} requests to {self.path} failed")
        return Result(requests, requests / micros * 1e6, median / 1e3, p99 / 1e3)

    def rate(self) -> float:
        return self.run().per_second

    def latency(self) -> float:
        """In milliseconds, for one client."""
        return self.run(connections=1).median_ms


def new_link(name: str) -> dict[str, object]:
    return {"cn": name, "group_access": 30, "provider": "ldapmain"}


def health(gateway: Gateway) -> Load:
    return Load(gateway.url, "", "/healthz")


def access(gateway: Gateway) -> Load:
    return Load(gateway.url, gateway.token, "/api/rolebridge/v1/users/user%s/access", range(gateway.company.users))


def groups(gateway: Gateway) -> Load:
    return Load(gateway.url, gateway.token, "/api/v1/ldap/query/user%s/group", range(gateway.company.users))


def links(gateway: Gateway) -> Load:
    return Load(gateway.url, gateway.token, "/api/v4/groups/team%s/ldap_group_links", range(gateway.company.scopes))


def writes(gateway: Gateway) -> Load:
    return replace(links(gateway), adds_links=True)


def group_pages(gateway: Gateway) -> Load:
    return Load(gateway.url, gateway.token, "/api/v4/groups?per_page=100&page=%s", range(10, 20))
