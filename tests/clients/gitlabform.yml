config_version: 3

projects_and_groups:
  acme/*:
    group_ldap_links:
      developers:
        provider: ldapmain
        cn: devs
        group_access: developer
      department:
        provider: ldapmain
        filter: (departmentNumber=7)
        group_access: reporter
      enforce: true
  acme/web/*:
    group_ldap_links:
      admins:
        provider: ldapmain
        cn: web admins
        group_access: maintainer
