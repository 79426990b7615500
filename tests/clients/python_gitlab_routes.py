"""Drives every GitLab route with python-gitlab, on a server whose directory is awkward.ldif."""

import os
from contextlib import contextmanager

import gitlab

gl = gitlab.Gitlab(os.environ["GITLAB_URL"], private_token=os.environ["GITLAB_TOKEN"])


@contextmanager
def refused(status):
    try:
        yield
    except gitlab.GitlabError as error:
        assert error.response_code == status, error
    else:
        raise AssertionError(f"expected a {status}")


def new_group(path, parent=None):
    return gl.groups.create({"name": path, "path": path, "parent_id": parent and parent.id})


def instance():
    gl.auth()
    assert gl.user.username == "admin"
    assert gl.version()[0] == gl.http_get("/metadata")["version"]
    assert [group.cn for group in gl.ldapgroups.list(search="ring")] == ["ring-a", "ring-b"]
    assert [group.cn for group in gl.ldapgroups.list(provider="ldapmain", search="un")] == ["unix"]


def groups():
    png = b"\x89PNG\r\n\x1a\n"
    group = gl.groups.create({"name": "Acme", "path": "acme", "lfs_enabled": False, "avatar": png})
    assert group.lfs_enabled is False
    assert gl.http_get(group.avatar_url).content == png
    group.description = "Everything"
    group.save()
    assert gl.groups.get("acme").description == "Everything"

    group.customattributes.set("cost centre", "7")
    assert group.customattributes.get("cost centre").value == "7"
    assert [found.id for found in gl.groups.list(custom_attributes={"cost centre": "7"})] == [group.id]
    group.customattributes.delete("cost centre")
    assert group.customattributes.list() == []


def paging():
    parent = new_group("many")
    ids = [new_group(f"team-{number:03}", parent).id for number in range(250)]
    found = gl.groups.list(iterator=True, search="team-", skip_groups=ids[:2])
    assert (found.total, found.total_pages) == (248, 13)
    assert [group.id for group in found] == ids[2:]
    assert [group.id for group in parent.subgroups.list(iterator=True)] == ids
    assert [group.id for group in parent.descendant_groups.list(get_all=True, sort="desc")] == ids[::-1]


def links_and_members():
    parent = new_group("linked")
    child = new_group("child", parent)
    role = gl.member_roles.create({"name": "reviewer", "base_access_level": 20, "read_code": True})
    assert [found.id for found in gl.member_roles.list()] == [role.id]
    link = {"provider": "ldapmain", "group_access": 20}
    parent.ldap_group_links.create({**link, "cn": "C#", "member_role_id": role.id})
    parent.ldap_group_links.create({**link, "filter": "(uid=nobody)"})
    with refused(409):
        parent.ldap_group_links.create({**link, "cn": "c#"})
    parent.ldap_sync()

    (ana,) = parent.members.list()
    assert (ana.username, parent.members.get(ana.id).access_level) == ("ana", 20)
    assert child.members.list() == []
    assert child.members_all.list()[0].id == child.members_all.get(ana.id).id
    with refused(403):
        ana.delete()

    for found in parent.ldap_group_links.list():
        found.delete()
    assert parent.ldap_group_links.list() == []
    role.delete()
    latest = parent.audit_events.list(created_after="2001-01-01T00:00:00Z")[0]
    assert parent.audit_events.get(latest.id).event_name == "ldap_group_link_removed"


def projects():
    source, target = new_group("source"), new_group("target")
    project = gl.projects.create({"name": "Pay Roll", "namespace_id": source.id, "topics": ["a", "b"]})
    project.description = "Wages"
    project.save()
    assert gl.projects.get("source/pay-roll").tag_list == ["a", "b"]
    target.transfer_project(project.id)
    assert source.projects.list() == []
    assert [found.description for found in target.projects.list(archived=False)] == ["Wages"]
    project.delete()
    assert gl.projects.list() == []


def hooks():
    group = new_group("hooked")
    hook = group.hooks.create({"url": os.environ["HOOK_URL"], "token": "secret"})
    hook.member_events = True
    hook.save()
    assert group.hooks.get(hook.id).member_events is True
    assert [found.id for found in group.hooks.list()] == [hook.id]
    hook.delete()
    assert group.hooks.list() == []


def deletion():
    group = new_group("doomed")
    group.delete()
    assert gl.groups.get(group.id).marked_for_deletion_on
    group.restore()
    gl.groups.delete("doomed")
    gl.groups.delete(group.id, permanently_remove=True, full_path=gl.groups.get(group.id).full_path)
    with refused(404):
        gl.groups.get(group.id)


for check in (instance, groups, paging, links_and_members, projects, hooks, deletion):
    check()
