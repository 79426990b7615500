#!/bin/sh
# Links a group through GitLab's API, reads it through Concord's and Grafana's, and removes it through Grafana's.
# Set ROLEBRIDGE_URL and ROLEBRIDGE_TOKEN, as `rolebridge serve --demo` prints them.
set -eu

call() {
  path=$1
  shift
  curl -sS --fail-with-body -w '\n' -H "Authorization: Bearer $ROLEBRIDGE_TOKEN" "$@" "$ROLEBRIDGE_URL$path"
}

call /api/v4/groups/main/ldap_group_links -d cn=support -d group_access=20 -d provider=ldapmain
call /api/v1/ldap/mapping
call '/api/groupsync/groups?targetOrgId=1'
call /api/groupsync/groups/support -X DELETE
