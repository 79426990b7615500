//! Reads LDIF files and LDAP servers into snapshots for rolebridge.
