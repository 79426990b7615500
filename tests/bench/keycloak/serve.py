"""Runs Keycloak in an empty folder until standard input ends, for the tests of company sign-in.

Once it listens, this prints its address and an admin's token as a JSON list.
"""

import json
import sys
from contextlib import ExitStack
from pathlib import Path

from .server import Keycloak, is_installed


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit("usage: python3 -m tests.bench.keycloak.serve FOLDER")
    if not is_installed():
        sys.exit("Keycloak is not installed: run .ci/install")
    with ExitStack() as cleanup:
        keycloak = Keycloak(Path(sys.argv[1]), cleanup)
        print(json.dumps([keycloak.url, keycloak.token]), flush=True)
        sys.stdin.read()


if __name__ == "__main__":
    main()
