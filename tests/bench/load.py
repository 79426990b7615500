"""Loading a gateway with wrk."""

import json
import subprocess
import uuid
from dataclasses import dataclass
from pathlib import Path

from .gateway import Gateway


@dataclass(frozen=True)
class Result:
    requests: int
    per_second: float
    median_ms: float
    p99_ms: float


@dataclass(frozen=True)
class Load:
    """Requests to `path`, with its %d drawn from `values`."""

    gateway: Gateway
    path: str
    values: int = 1
    with_token: bool = True
    adds_links: bool = False

    def run(self, connections: int, seconds: int) -> Result:
        arguments = [self.gateway.token if self.with_token else "", self.path, str(self.values)]
        if self.adds_links:
            arguments.append(json.dumps(new_link(f"{uuid.uuid4().hex[:8]}-%d")))
        script = str(Path(__file__).with_name("load.lua"))
        command = ["wrk", "-t1", f"-c{connections}", f"-d{seconds}s", "--timeout", "30s", "-s", script]
        printed = subprocess.check_output([*command, self.gateway.url, "--", *arguments], text=True)
        requests, micros, median, p99, errors = map(int, printed.rpartition("RESULT")[2].split())
        if errors or not requests:
            raise RuntimeError(f"{errors} of {requests} requests to {self.path} failed")
        return Result(requests, requests / micros * 1e6, median / 1e3, p99 / 1e3)


def new_link(name: str) -> dict[str, object]:
    return {"cn": name, "group_access": 30, "provider": "ldapmain"}


def health(gateway: Gateway) -> Load:
    return Load(gateway, "/healthz", with_token=False)


def access(gateway: Gateway) -> Load:
    return Load(gateway, "/api/rolebridge/v1/users/user%d/access", gateway.company.users)


def groups(gateway: Gateway) -> Load:
    return Load(gateway, "/api/v1/ldap/query/user%d/group", gateway.company.users)


def links(gateway: Gateway) -> Load:
    return Load(gateway, "/api/v4/groups/team%d/ldap_group_links", gateway.company.scopes)


def writes(gateway: Gateway) -> Load:
    return Load(gateway, "/api/v4/groups/team%d/ldap_group_links", gateway.company.scopes, adds_links=True)


def group_pages(gateway: Gateway) -> Load:
    return Load(gateway, "/api/v4/groups?per_page=100&page=1%d", 10)
