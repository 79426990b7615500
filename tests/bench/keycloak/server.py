"""Keycloak in production mode on loopback, with a PostgreSQL of its own."""

import json
import os
import secrets
import signal
import subprocess
import urllib.parse
from contextlib import ExitStack
from pathlib import Path

from ..client import Client
from ..process import REPOSITORY, free_port, wait_until

VERSION = "26.4.7"
HOME = REPOSITORY / f"target/keycloak/keycloak-{VERSION}"
SCRIPT = HOME / "bin/kc.sh"
BUILT = HOME / "built"
#: Room for every user, group and role. The default is 10,000 entries.
CACHE_ENTRIES = 1_000_000
TOKEN_SECONDS = 24 * 3600


def is_installed() -> bool:
    return BUILT.exists()


def install() -> None:
    """Downloads, unpacks and builds it, once."""
    if is_installed():
        return
    folder = HOME.parent
    folder.mkdir(parents=True, exist_ok=True)
    artifact = f"-Dartifact=org.keycloak:keycloak-quarkus-dist:{VERSION}:zip"
    archive = folder / f"keycloak-quarkus-dist-{VERSION}.zip"
    subprocess.run(["mvn", "-q", "-B", "dependency:copy", artifact, f"-DoutputDirectory={folder}"], check=True)
    subprocess.run(["unzip", "-q", "-o", archive, "-d", folder], check=True)
    archive.unlink()
    subprocess.run([SCRIPT, "build", "--db=postgres"], check=True)
    BUILT.touch()


def start_postgres(folder: Path, cleanup: ExitStack) -> int:
    port = free_port()
    subprocess.run([REPOSITORY / "tests/servers/start-postgres", folder, str(port)], check=True)
    pid = int((folder / "data/postmaster.pid").read_text().split()[0])
    cleanup.callback(wait_until, "PostgreSQL has stopped", lambda: not (folder / "data/postmaster.pid").exists(), 60)
    cleanup.callback(os.kill, pid, signal.SIGINT)
    return port


class Keycloak:
    def __init__(self, folder: Path, cleanup: ExitStack) -> None:
        database = start_postgres(folder / "postgres", cleanup)
        self.port, self._password = free_port(), secrets.token_hex()
        self.url = f"http://127.0.0.1:{self.port}"
        options = {
            "http-enabled": "true",
            "http-host": "127.0.0.1",
            "http-port": self.port,
            "hostname": self.url,
            "cache": "local",
            "cache-embedded-realms-max-count": CACHE_ENTRIES,
            "cache-embedded-users-max-count": CACHE_ENTRIES,
            "db-url": f"jdbc:postgresql://127.0.0.1:{database}/postgres?sslmode=disable",
            "db-username": "rolebridge",
            "db-password": "database-test",
            "bootstrap-admin-username": "admin",
        }
        command = [str(SCRIPT), "start", "--optimized", *(f"--{name}={value}" for name, value in options.items())]
        environment = {**os.environ, "KC_BOOTSTRAP_ADMIN_PASSWORD": self._password}
        log_file = folder / "keycloak.log"
        with log_file.open("w") as log:
            self._script = subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        cleanup.callback(self._script.wait)
        cleanup.callback(self._script.terminate)

        def has_started() -> bool:
            return self._script.poll() is not None or "Listening on:" in log_file.read_text()

        wait_until("Keycloak listens", has_started, 300, pause=0.2)
        if self._script.returncode is not None:
            raise RuntimeError(log_file.read_text()[-2000:])

        # An admin's token lasts a minute, unless the realm says otherwise.
        lifetimes = dict.fromkeys(("accessTokenLifespan", "ssoSessionIdleTimeout"), TOKEN_SECONDS)
        Client(self.port, self._sign_in()).send("PUT", "/admin/realms/master", json.dumps(lifetimes))
        self.token = self._sign_in()

    @property
    def pid(self) -> int:
        """That of Java, which is the script's only child."""
        [child] = subprocess.check_output(["pgrep", "-P", str(self._script.pid)], text=True).split()
        return int(child)

    def client(self) -> Client:
        return Client(self.port, self.token)

    def _sign_in(self) -> str:
        form = {"grant_type": "password", "client_id": "admin-cli", "username": "admin", "password": self._password}
        path, content_type = "/realms/master/protocol/openid-connect/token", "application/x-www-form-urlencoded"
        reply = Client(self.port, "").send("POST", path, urllib.parse.urlencode(form), content_type)
        return str(json.loads(reply)["access_token"])
