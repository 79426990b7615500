"""Drives roles, group sync and team sync in org 3 with the unmodified grafana-client."""

import os
from urllib.parse import quote, urlparse

from grafana_client import GrafanaApi
from grafana_client.client import GrafanaBadInputError, GrafanaUnauthorizedError

GROUP = "CN=R&D\\, a+b/c #1,OU=Zürich,DC=x"
# The library does not escape this one when it removes it from a team.
TEAM_GROUP = "CN=Site Ops,OU=Zürich,DC=x"


def connect(token):
    url = urlparse(os.environ["ROLEBRIDGE_URL"])
    return GrafanaApi(("api_key", token), host=url.hostname, port=url.port, organization_id=3)


def refusal(kind, call):
    try:
        call()
    except kind as error:
        return str(error)
    raise AssertionError(f"no {kind.__name__}")


api = connect(os.environ["ROLEBRIDGE_TOKEN"])
assert api.version == "11.6.0"
assert api.organization.get_current_organization() == {"id": 3, "name": "acme/payments"}
refusal(GrafanaUnauthorizedError, connect("other").rbac.get_rbac_roles_all)

api.rbac.create_rbac_role({"uid": "u1", "name": "custom:reader", "permissions": [{"action": "read", "scope": "*"}]})
assert api.rbac.get_rbac_roles_all()[-1]["name"] == "custom:reader"

path = f"/groupsync/groups/{quote(GROUP, safe='')}"
api.client.POST(path, json={"roles": ["u1"]})
assert api.client.GET("/groupsync/groups")["groups"] == [{"groupID": GROUP, "mappings": {"3": {"roles": ["u1"]}}}]
assert "nope" in refusal(GrafanaBadInputError, lambda: api.client.PUT(path, json={"roles": ["nope"]}))
api.client.DELETE(path)
assert api.client.GET("/groupsync/groups")["total"] == 0

team, _, _ = (api.teams.add_team(name)["teamId"] for name in ["site ops", "web", "db"])
assert [found["name"] for found in api.teams.search_teams(perpage=2)] == ["db", "site ops", "web"]
assert api.teams.get_team_by_name("site ops") == [api.teams.get_team(team)]
api.teams.add_team_external_group(team, TEAM_GROUP)
assert api.teams.get_team_external_group(team) == [{"orgId": 3, "teamId": team, "groupId": TEAM_GROUP}]
api.teams.remove_team_external_group(team, TEAM_GROUP)
assert api.teams.get_team_external_group(team) == []
api.teams.delete_team(team)
assert api.teams.get_team_by_name("site ops") == []
