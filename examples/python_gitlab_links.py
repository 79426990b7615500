"""Adds, lists and deletes an LDAP group link with python-gitlab.

Set ROLEBRIDGE_URL, and ROLEBRIDGE_TOKEN to a token with the permission `api`.
"""

import os

import gitlab

client = gitlab.Gitlab(os.environ["ROLEBRIDGE_URL"], private_token=os.environ["ROLEBRIDGE_TOKEN"])
group = client.groups.get("main")

added = group.ldap_group_links.create({"cn": "contractors", "group_access": 20, "provider": "ldapmain"})
for link in group.ldap_group_links.list():
    print(f"{group.full_path}: {link.cn or link.filter} has level {link.group_access}")
added.delete()
