"""The OpenLDAP server that rolebridge reads, and is compared with."""

import os
import signal
import subprocess
import uuid
from collections.abc import Iterable

from .data import SUFFIX, Company, user_dn
from .process import REPOSITORY, cpu_seconds, free_port

READER = f"cn=reader,{SUFFIX}"
PASSWORD = "reader-test"


class Slapd:
    def __init__(self, company: Company, *, syncprov: bool) -> None:
        self.company = company
        folder, port = company.folder / "slapd", free_port()
        start = [REPOSITORY / "tests/servers/start-openldap", folder, str(port), company.ldif]
        environment = {**os.environ, "SYNCPROV": "1"} if syncprov else None
        subprocess.run([str(part) for part in start], env=environment, check=True, stdout=subprocess.DEVNULL)
        self.url = f"ldap://127.0.0.1:{port}"
        self.pid = int((folder / "pid").read_text())

    def stop(self) -> None:
        os.kill(self.pid, signal.SIGTERM)

    def _search(self, *arguments: str) -> list[str]:
        return ["ldapsearch", "-x", "-LLL", "-H", self.url, "-D", READER, "-w", PASSWORD, "-b", SUFFIX, *arguments]

    def change(self) -> None:
        """Makes the next snapshot differ from the last, so that it is stored and the removal guard weighs it."""
        self._modify(f"dn: {user_dn(0)}\nchangetype: modify\nreplace: mail\nmail: {uuid.uuid4().hex}@example.com\n")

    def add_group(self, dn: str, users: Iterable[int]) -> None:
        self._modify(f"dn: {dn}\nchangetype: add\nobjectClass: groupOfNames\n{_members(users)}")

    def add_member(self, dn: str, user: int) -> None:
        self._modify(f"dn: {dn}\nchangetype: modify\nadd: member\n{_members([user])}")

    def remove_member(self, dn: str, user: int) -> None:
        self._modify(f"dn: {dn}\nchangetype: modify\ndelete: member\n{_members([user])}")

    def empty_group(self, dn: str) -> None:
        """The schema demands a member, so an empty DN stays."""
        self._modify(f"dn: {dn}\nchangetype: modify\nreplace: member\nmember:\n")

    def _modify(self, change: str) -> None:
        command = ["ldapmodify", "-x", "-H", self.url, "-D", f"cn=admin,{SUFFIX}", "-w", "admin-test"]
        subprocess.run(command, input=change, text=True, check=True, stdout=subprocess.DEVNULL)

    def dump(self) -> None:
        subprocess.run(self._search("-E", "pr=500/noprompt"), check=True, stdout=subprocess.DEVNULL)

    def cpu_per_member_search(self, connections: int, searches_each: int) -> float:
        """Seconds of the server's CPU for one indexed search, over connections that stay bound."""
        commands = []
        for connection in range(connections):
            values = self.company.folder / f"members{connection}"
            users = range(connection * searches_each, (connection + 1) * searches_each)
            values.write_text("".join(f"{user_dn(user % self.company.users)}\n" for user in users))
            commands.append(self._search("-f", str(values), "(member=%s)", "1.1"))
        before = cpu_seconds(self.pid)
        clients = [subprocess.Popen(command, stdout=subprocess.DEVNULL) for command in commands]
        if any([client.wait() for client in clients]):
            raise RuntimeError("ldapsearch failed")
        return (cpu_seconds(self.pid) - before) / (connections * searches_each)


def _members(users: Iterable[int]) -> str:
    return "".join(f"member: {user_dn(user)}\n" for user in users)
