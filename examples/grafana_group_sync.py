"""Make a group Editors of an org with grafana-client, and list the org's mappings.

Usage: grafana_group_sync.py GROUP [ORG]
Set ROLEBRIDGE_URL and ROLEBRIDGE_TOKEN, as `rolebridge serve --demo` prints them.
"""

import os
import sys
from urllib.parse import quote

from grafana_client.api import GrafanaApi

group = sys.argv[1]
org = sys.argv[2] if len(sys.argv) > 2 else "1"

# The library has no methods for group sync, so the calls go through its plain client.
client = GrafanaApi.from_url(os.environ["ROLEBRIDGE_URL"], os.environ["ROLEBRIDGE_TOKEN"]).client
client.POST(f"/groupsync/groups/{quote(group, safe='')}?targetOrgId={org}", json={"roles": ["basic_editor"]})

for mapped in client.GET(f"/groupsync/groups?targetOrgId={org}")["groups"]:
    print(f"{mapped['groupID']}: {', '.join(mapped['mappings'][org]['roles'])}")
