"""The release binary, serving one company."""

import http.client
import json
import re
import shutil
import subprocess
import time
import urllib.parse
import urllib.request
from pathlib import Path

from .data import SUFFIX
from .process import free_port
from .slapd import PASSWORD, READER, Slapd

PERMISSIONS = "rolebridge:read,ldap:query,api"
START_DEADLINE = 600


class Gateway:
    def __init__(self, binary: Path, slapd: Slapd) -> None:
        self.binary, self.slapd, self.company, self.port = binary, slapd, slapd.company, free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.config = self.company.folder / "rolebridge.toml"
        self.config.write_text(
            f'listen = "127.0.0.1:{self.port}"\n[[directory]]\nurl = "{slapd.url}"\nbase = "{SUFFIX}"\n'
            f'bind_dn = "{READER}"\nbind_password = "{PASSWORD}"\ninterval = "1day"\n'
        )
        self._start_with_token()

    def start_afresh(self) -> None:
        self.stop()
        shutil.rmtree(self.company.folder / "data")
        self._start_with_token()

    def _start_with_token(self) -> None:
        self.start()
        self.token = self.run("token", "create", "benchmark", "--permission", PERMISSIONS).strip()

    def start(self) -> None:
        """Returns once the server is ready."""
        with (self.company.folder / "server.log").open("a") as log:
            self.process = subprocess.Popen([self.binary, "serve", "--config", self.config], stdout=log, stderr=log)
        deadline = time.monotonic() + START_DEADLINE
        while not self._is_ready():
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.process.kill()
                raise RuntimeError((self.company.folder / "server.log").read_text()[-2000:])
            time.sleep(0.005)

    def _is_ready(self) -> bool:
        try:
            connection = self.connect()
            connection.request("GET", "/readyz")
            return connection.getresponse().status == 200
        except ConnectionError:
            return False

    def stop(self) -> None:
        self.process.terminate()
        self.process.wait()

    def connect(self) -> http.client.HTTPConnection:
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=START_DEADLINE)

    def run(self, *arguments: str) -> str:
        done = subprocess.run([self.binary, "--config", self.config, *arguments], capture_output=True, text=True)
        if done.returncode != 0:
            raise RuntimeError(f"rolebridge {' '.join(arguments)} exited {done.returncode}: {done.stderr}")
        return done.stdout

    def sign_in(self) -> urllib.request.OpenerDirector:
        """A browser with a session in the console."""
        browser = urllib.request.build_opener(urllib.request.HTTPCookieProcessor(), urllib.request.ProxyHandler({}))
        hidden = re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', browser.open(self.url).read().decode())
        browser.open(f"{self.url}/sign-in", urllib.parse.urlencode([*hidden, ("token", self.token)]).encode())
        return browser

    def create(self, connection: http.client.HTTPConnection, path: str, body: dict[str, object]) -> None:
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"}
        connection.request("POST", path, json.dumps(body).encode(), headers)
        response = connection.getresponse()
        if (reply := response.read()) and response.status != 201:
            raise RuntimeError(f"POST {path} answered {response.status}: {reply!r}")
