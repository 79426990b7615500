"""Just enough of a free GitLab and an open-source Grafana to count what they are asked.

They page as the products do, and take any write. The stand-ins in tests/product enforce the products' rules.
"""

import json
import math
import threading
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from .data import user_dn

#: For each group or team, its members' numbers and their levels. A user's id is their number plus `FIRST_ID`.
Places = list[dict[int, int]]
FIRST_ID = 2
#: Above this many rows, GitLab gives no total.
MOST_COUNTED = 10_000


@dataclass
class Request:
    method: str
    #: The segments after /api.
    path: list[str]
    query: dict[str, str]
    body: Any


@dataclass
class Reply:
    body: object
    status: int = 200
    headers: dict[str, str] = field(default_factory=dict)


class Product(ABC):
    def __init__(self, users: int, places: Places) -> None:
        self.users, self.places = users, places
        self.reads = self.writes = 0
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _handler_for(self))
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, daemon=True).start()

    def stop(self) -> None:
        self._server.shutdown()
        self._server.server_close()

    def places_of(self, user: int) -> int:
        return sum(user in members for members in self.places)

    @abstractmethod
    def pages(self) -> int:
        """The fewest pages that hold all accounts, all places and all their members."""

    @abstractmethod
    def answer(self, request: Request) -> Reply: ...


def _handler_for(product: Product) -> type[BaseHTTPRequestHandler]:
    class Handler(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"
        disable_nagle_algorithm = True

        def handle_any(self) -> None:
            address = urlsplit(self.path)
            sent = json.loads(self.rfile.read(int(self.headers.get("content-length", 0))) or "null")
            reply = product.answer(
                Request(self.command, address.path.split("/")[2:], dict(parse_qsl(address.query)), sent)
            )
            if self.command == "GET":
                product.reads += 1
            else:
                product.writes += 1
            body = b"" if reply.status == 204 else json.dumps(reply.body).encode()
            self.send_response_only(reply.status)
            for name, value in {**reply.headers, "content-length": str(len(body))}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

        do_GET = do_POST = do_PUT = do_PATCH = do_DELETE = handle_any

    return Handler


class GitLab(Product):
    """The group `acme` has the id 1 and the owner `root`. Each place is a subgroup of it."""

    def pages(self) -> int:
        lists = [self.users + 1, len(self.places) + 1, 1, *map(len, self.places)]
        return sum(max(1, math.ceil(rows / 100)) for rows in lists)

    def answer(self, request: Request) -> Reply:
        root = {"id": 1, "username": "root", "state": "active", "is_admin": True, "identities": []}
        match request.path[1:]:
            case ["user"]:
                return Reply(root)
            case ["metadata"]:
                return Reply({"version": "19.3.0", "enterprise": False})
            case ["personal_access_tokens", "self"]:
                return Reply({"scopes": ["api"]})
            case ["users"] if request.query.get("username") == "root":
                return Reply([root])
            case ["users"] if request.query.get("pagination") == "keyset":
                start = int(request.query.get("cursor", 0))
                ids = range(start + 1, min(start + 100, self.users + 1) + 1)
                link = {"link": f'<{self.url}/?cursor={ids[-1]}>; rel="next"'} if ids[-1] <= self.users else {}
                return Reply([self._account(id - FIRST_ID) if id >= FIRST_ID else root for id in ids], headers=link)
            case ["users", id, "memberships"]:
                user = int(id) - FIRST_ID
                levels = (
                    [(1, 50)] if id == "1" else [(n, m[user]) for n, m in enumerate(self.places, FIRST_ID) if user in m]
                )
                sources = [{"source_id": n, "source_type": "Namespace", "access_level": level} for n, level in levels]
                return self._page(request, sources)
            case ["groups"]:
                paths = ["acme", *(f"acme/team{number}" for number in range(len(self.places)))]
                return self._page(request, [{"id": id, "full_path": path} for id, path in enumerate(paths, 1)])
            case ["groups", "1", "members"]:
                return self._page(request, [{**root, "access_level": 50}])
            case ["groups", id, "members", *member]:
                return self._members(request, self.places[int(id) - FIRST_ID], member)
        return Reply({"error": "404 Not Found"}, 404)

    def _members(self, request: Request, members: dict[int, int], member: list[str]) -> Reply:
        def shown(user: int) -> dict[str, object]:
            return {"id": user + FIRST_ID, "username": f"user{user}", "access_level": members[user]}

        if request.method == "GET":
            only = request.query.get("user_ids")
            return self._page(request, [shown(user) for user in members if only in (None, str(user + FIRST_ID))])
        user = int(member[0] if member else request.body["user_id"]) - FIRST_ID
        if request.method == "DELETE":
            del members[user]
            return Reply(None, 204)
        members[user] = request.body["access_level"]
        return Reply(shown(user), 200 if member else 201)

    @staticmethod
    def _account(user: int) -> dict[str, object]:
        identity = {"provider": "ldapmain", "extern_uid": user_dn(user)}
        return {"id": user + FIRST_ID, "username": f"user{user}", "state": "active", "identities": [identity]}

    @staticmethod
    def _page(request: Request, rows: list[Any]) -> Reply:
        number, size = int(request.query.get("page", 1)), min(int(request.query.get("per_page", 20)), 100)
        headers = {"x-per-page": str(size), "x-next-page": str(number + 1) if number * size < len(rows) else ""}
        if len(rows) <= MOST_COUNTED:
            headers["x-total"] = str(len(rows))
        return Reply(rows[(number - 1) * size : number * size], headers=headers)


class Grafana(Product):
    """Everyone is a Viewer in org 1, and each place is a team of it."""

    def pages(self) -> int:
        """A team's members come in one reply."""
        return math.ceil(self.users / 1000) + math.ceil(len(self.places) / 1000) + len(self.places)

    def answer(self, request: Request) -> Reply:
        match request.path:
            case ["org"]:
                return Reply({"id": 1})
            case ["access-control", "user", "permissions"]:
                on_users = ("org.users:read", "org.users:add", "org.users:write")
                on_teams = ("teams:read", "teams:create", "teams.permissions:read", "teams.permissions:write")
                return Reply(dict.fromkeys(on_users, ["users:*"]) | dict.fromkeys(on_teams, ["teams:*"]))
            case ["org", "users"] if request.method == "GET":
                users = map(self._user, range(self.users))
                return Reply([user for user in users if request.query.get("query", "") in str(user["email"])])
            case ["org", "users", "search"]:
                rows = [self._user(user) for user in self._page(request, self.users)]
                return Reply({"totalCount": self.users, "orgUsers": rows})
            case ["teams", "search"]:
                teams = [self._team(number) for number in self._page(request, len(self.places))]
                return Reply({"totalCount": len(self.places), "teams": teams})
            case ["teams", id, "members", *member]:
                members = self.places[int(id) - FIRST_ID]
                if request.method == "GET":
                    return Reply([self._user(user) for user in members])
                if request.method == "DELETE":
                    del members[int(member[0]) - FIRST_ID]
                else:
                    members[request.body["userId"] - FIRST_ID] = 0
                return Reply({"message": "Done"})
        return Reply({"message": "Not found"}, 404)

    def _team(self, number: int) -> dict[str, object]:
        return {"id": number + FIRST_ID, "name": f"team{number}", "memberCount": len(self.places[number])}

    @staticmethod
    def _user(user: int) -> dict[str, object]:
        return {"userId": user + FIRST_ID, "login": f"user{user}", "email": f"user{user}@example.com", "role": "Viewer"}

    @staticmethod
    def _page(request: Request, total: int) -> range:
        number, size = int(request.query.get("page", 1)), int(request.query.get("perpage", 1000))
        return range(total)[(number - 1) * size : number * size]
