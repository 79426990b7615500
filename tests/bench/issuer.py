"""An OpenID Connect issuer on loopback, which signs with RS256 as most do."""

import base64
import json
import subprocess
import threading
import time
import uuid
from contextlib import ExitStack
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

AUDIENCE = "rolebridge"


def encode(data: bytes) -> str:
    return base64.urlsafe_b64encode(data).decode().rstrip("=")


class QuietFiles(SimpleHTTPRequestHandler):
    def log_message(self, *_: object) -> None:
        pass


class Issuer:
    def __init__(self, folder: Path, cleanup: ExitStack) -> None:
        self._key, published = folder / "issuer.key", folder / "issuer"
        (published / ".well-known").mkdir(parents=True)
        subprocess.run(["openssl", "genrsa", "-out", self._key, "2048"], check=True, capture_output=True)
        printed = subprocess.check_output(["openssl", "rsa", "-in", self._key, "-noout", "-modulus"], text=True)
        modulus = bytes.fromhex(printed.partition("=")[2])

        server = HTTPServer(("127.0.0.1", 0), partial(QuietFiles, directory=str(published)))
        self.url = f"http://127.0.0.1:{server.server_port}"
        discovery = {"issuer": self.url, "jwks_uri": f"{self.url}/keys"}
        (published / ".well-known/openid-configuration").write_text(json.dumps(discovery))
        key = {"kty": "RSA", "kid": "only", "n": encode(modulus), "e": "AQAB"}
        (published / "keys").write_text(json.dumps({"keys": [key]}))
        threading.Thread(target=server.serve_forever, daemon=True).start()
        cleanup.callback(server.server_close)
        cleanup.callback(server.shutdown)

    @property
    def settings(self) -> str:
        return f'[[issuer]]\nurl = "{self.url}"\naudience = "{AUDIENCE}"\n'

    def token(self, user: str, groups: list[str]) -> str:
        """It has the claims, and so the size, of a usual ID token."""
        now = int(time.time())
        claims = {
            "iss": self.url,
            "aud": AUDIENCE,
            "azp": AUDIENCE,
            "iat": now,
            "exp": now + 3600,
            "preferred_username": user,
            "name": user.title(),
            "email": f"{user}@example.com",
            "email_verified": True,
            "groups": groups,
            **{name: str(uuid.uuid4()) for name in ("sub", "jti", "sid", "nonce")},
        }
        message = ".".join(encode(json.dumps(part).encode()) for part in ({"alg": "RS256", "kid": "only"}, claims))
        signature = subprocess.check_output(["openssl", "dgst", "-sha256", "-sign", self._key], input=message.encode())
        return f"{message}.{encode(signature)}"
