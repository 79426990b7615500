//! The users of one org, and their roles.

use std::collections::{BTreeMap, HashMap};

use rolebridge_gateway::members::{Account, Api, Failure, Member, Transport, Write};
use rolebridge_gateway::migrate::{Http, Method};
use serde::Deserialize;
use serde_json::json;

use super::Acknowledgement;
use super::seats::OrgRole;

const USERS: &str = "/api/org/users";
const PER_PAGE: usize = 1000;

/// The label of each way to sign in, with the section of `grafana.ini` that sets it up.
const SECTIONS: [(&str, &str); 10] = [
    ("LDAP", "auth.ldap"),
    ("Generic OAuth", "auth.generic_oauth"),
    ("AzureAD", "auth.azuread"),
    ("GitHub", "auth.github"),
    ("GitLab", "auth.gitlab"),
    ("Google", "auth.google"),
    ("Okta", "auth.okta"),
    ("grafana.com", "auth.grafana_com"),
    ("SAML", "auth.saml"),
    ("JWT", "auth.jwt"),
];

/// A user on the wire.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Row {
    user_id: u64,
    login: String,
    #[serde(default)]
    email: String,
    role: OrgRole,
    #[serde(default)]
    is_disabled: bool,
    auth_labels: Option<Vec<String>>,
    #[serde(default)]
    is_externally_synced: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Page {
    total_count: usize,
    org_users: Vec<Row>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Added {
    user_id: u64,
}

/// What came of adding someone by their login or email address.
enum Joining {
    Added(u64),
    AlreadyIn(u64),
    NoSuchUser,
}

impl Row {
    fn account(&self) -> Account {
        let mut account = Account::new(self.user_id, &self.login);
        account.email = Some(self.email.clone()).filter(|email| !email.is_empty());
        account.is_blocked = self.is_disabled;
        account
    }

    fn member(&self) -> Member {
        Member::new(self.user_id, &self.login, self.role.rank())
    }
}

pub(super) struct OrgUsers {
    api: Api,
    /// The members as the survey read them, until they are asked for or one is written.
    unread: Option<Vec<Member>>,
    /// By account, how those sign in whose role Grafana syncs itself.
    synced: HashMap<String, String>,
    /// How many Grafana counts and does not show.
    pub(super) hidden: usize,
}

impl OrgUsers {
    pub(super) fn new(api: Api) -> Self {
        Self { api, unread: None, synced: HashMap::new(), hidden: 0 }
    }

    pub(super) fn accounts(&mut self) -> Result<Vec<Account>, Failure> {
        let rows = self.read_all()?;
        self.unread = Some(rows.iter().map(Row::member).collect());
        Ok(rows.iter().map(Row::account).collect())
    }

    pub(super) fn members(&mut self) -> Result<Vec<Member>, Failure> {
        match self.unread.take() {
            Some(members) => Ok(members),
            None => Ok(self.read_all()?.iter().map(Row::member).collect()),
        }
    }

    pub(super) fn membership(&mut self, account: &Account) -> Result<Option<Member>, Failure> {
        Ok(self.row_of(&account.id, account.email.as_deref().unwrap_or(&account.name))?.as_ref().map(Row::member))
    }

    /// Those with this login or email address, in any case.
    pub(super) fn find(&mut self, name: &str) -> Result<Vec<Account>, Failure> {
        let lower = name.to_lowercase();
        let has_name = |row: &&Row| row.login.to_lowercase() == lower || row.email.to_lowercase() == lower;
        Ok(self.search(name)?.iter().filter(has_name).map(Row::account).collect())
    }

    pub(super) fn why_locked(&self, account: &Account) -> Option<String> {
        let label = self.synced.get(&account.id)?;
        let section = match SECTIONS.iter().find(|(known, _)| known == label) {
            Some((_, section)) => format!("[{section}]"),
            None => "the section of their sign-in".into(),
        };
        Some(format!(
            "Grafana sets their role at each sign-in: set skip_org_role_sync = true in {section} of grafana.ini"
        ))
    }

    /// Adding someone is the only way in which an org's token can learn whether they have an account.
    pub(super) fn admit(&mut self, name: &str) -> Result<Option<Account>, Failure> {
        let (Joining::Added(id) | Joining::AlreadyIn(id)) = self.join(name)? else { return Ok(None) };
        let hidden =
            || Failure::BadReply(format!("{name} is in the org, but Grafana does not show them: see hidden_users"));
        let row = self.row_of(&id.to_string(), name)?.ok_or_else(hidden)?;
        // Someone who has just been given a role by hand was not admitted. The next check finds them.
        Ok((row.role == OrgRole::None).then(|| row.account()))
    }

    pub(super) fn write(&mut self, account: &Account, write: Write) -> Result<(), Failure> {
        let role = match write {
            Write::Add(rank) => {
                self.add(account)?;
                let role = OrgRole::of_rank(rank);
                if role == OrgRole::None {
                    return Ok(());
                }
                role
            }
            Write::Change(rank) => OrgRole::of_rank(rank),
            // Never DELETE: if this is their last org, that deletes the account.
            Write::Remove => OrgRole::None,
        };
        self.unread = None;
        let path = format!("{USERS}/{}", account.id);
        self.api.submit::<Acknowledgement>(Method::PATCH, &path, &json!({"role": role}))?;
        Ok(())
    }

    /// Grafana adds by name, and one account's login can be another's email address. So they join without a role, and
    /// get one only once the id is known to be theirs.
    fn add(&mut self, account: &Account) -> Result<(), Failure> {
        // Some versions do not find a login that is stored with capitals.
        for name in [&account.name].into_iter().chain(&account.email) {
            match self.join(name)? {
                Joining::Added(id) if id.to_string() == account.id => return Ok(()),
                Joining::AlreadyIn(id) if id.to_string() == account.id => {
                    return Err(Failure::Refused(format!("{name} is already in the org")));
                }
                Joining::Added(_) | Joining::AlreadyIn(_) | Joining::NoSuchUser => {}
            }
        }
        Err(Failure::Refused(format!("Grafana does not find {} by login or email address", account.name)))
    }

    fn join(&mut self, name: &str) -> Result<Joining, Failure> {
        self.unread = None;
        let reply = self.api.send(Method::POST, USERS, Some(&json!({"loginOrEmail": name, "role": OrgRole::None})))?;
        match reply.status {
            // Any other 404 is about the route, and says nothing of the person.
            404 if reply.says("User not found") => Ok(Joining::NoSuchUser),
            409 => Ok(Joining::AlreadyIn(reply.json_of_any_status::<Added>()?.user_id)),
            _ => Ok(Joining::Added(Api::json::<Added>(reply)?.user_id)),
        }
    }

    /// `name` narrows the search. It may have changed, so only the whole list shows that someone is not there.
    fn row_of(&mut self, id: &str, name: &str) -> Result<Option<Row>, Failure> {
        for query in [name, ""] {
            if let Some(row) = self.search(query)?.into_iter().find(|row| row.user_id.to_string() == id) {
                return Ok(Some(row));
            }
        }
        Ok(None)
    }

    /// Those whose login, email address or name holds the text.
    fn search(&mut self, text: &str) -> Result<Vec<Row>, Failure> {
        let rows: Vec<Row> = self.api.get(&format!("{USERS}?query={}", Http::escape(text)))?;
        self.note_synced(&rows);
        Ok(rows)
    }

    /// Hidden users are dropped after the paging, so the count says where the pages end, and not a short page.
    fn read_all(&mut self) -> Result<Vec<Row>, Failure> {
        let uneven = || Failure::BadReply(format!("the pages of {USERS}/search do not add up: try again"));
        let page = |number: usize| self.api.get::<Page>(&format!("{USERS}/search?perpage={PER_PAGE}&page={number}"));
        let by_id = |rows: Vec<Row>| rows.into_iter().map(|row| (row.user_id, row));
        let Page { total_count, org_users } = page(1)?;
        let mut rows: BTreeMap<_, _> = by_id(org_users).collect();
        for number in 2..=total_count.div_ceil(PER_PAGE) {
            let next = page(number)?;
            if next.total_count != total_count || (next.org_users.is_empty() && number * PER_PAGE < total_count) {
                return Err(uneven());
            }
            rows.extend(by_id(next.org_users));
        }
        if rows.len() < total_count {
            // Hidden users are missing in any order. A list that was cut, or whose pages shifted, lacks others.
            let reversed: Page = self.api.get(&format!("{USERS}/search?perpage={total_count}&sort=login-desc"))?;
            if !BTreeMap::from_iter(by_id(reversed.org_users)).keys().eq(rows.keys()) {
                return Err(uneven());
            }
        }
        self.hidden = total_count.saturating_sub(rows.len());
        let rows: Vec<_> = rows.into_values().collect();
        self.note_synced(&rows);
        Ok(rows)
    }

    fn note_synced(&mut self, rows: &[Row]) {
        for row in rows {
            let id = row.user_id.to_string();
            if row.is_externally_synced {
                self.synced.insert(id, row.auth_labels.iter().flatten().next().cloned().unwrap_or_default());
            } else {
                self.synced.remove(&id);
            }
        }
    }
}
