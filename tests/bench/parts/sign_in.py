"""Resolving a login by its issuer's token, beside doing so by the same groups in a list."""

import json
import random

from .. import report
from ..data import GROUPS_PER_USER
from ..gateway import API
from ..issuer import Issuer
from ..load import Load
from ..setup import Setup

RESOLVE = f"{API}/resolve"
#: One user in this many has a token.
SHARE = 20


def measure(setup: Setup) -> None:
    issuer, company = Issuer(setup.folder, setup.cleanup), setup.company()
    gateway = setup.serve(company, settings=issuer.settings)
    gateway.import_links()

    rng, client = random.Random(1), gateway.client()
    with_groups, with_token = [], []
    for user in range(company.users // SHARE):
        groups = [f"group{number}" for number in rng.sample(range(company.groups), GROUPS_PER_USER)]
        token = issuer.token(f"user{user}", groups)
        # From here on, the server has seen the token.
        if client.post(RESOLVE, {"token": token}) != client.post(RESOLVE, {"groups": groups}):
            raise RuntimeError(f"the token of user{user} does not resolve as its groups do")
        with_groups.append(json.dumps({"groups": groups}))
        with_token.append(json.dumps({"token": token}))

    loads = (
        Load(gateway.url, gateway.token, RESOLVE, bodies, posts_values=True) for bodies in (with_token, with_groups)
    )
    token_rate, list_rate = setup.in_turns(*(load.rate for load in loads))
    beside = ("a list of groups", list_rate)
    report.ratio("`resolve` with a token seen before", "req/s", token_rate, beside, (0.7, "or more"))
