//! What is known about one entry, apart from what it is a member of. Its bytes are part of a stored difference.

use smallvec::SmallVec;

use crate::snapshot::codec::{Reader, Writer};

pub(super) type Texts<'a> = SmallVec<[&'a str; 2]>;

const DIRECTORY: u32 = 0;
const USER: u32 = 1;
const GROUP: u32 = 2;
const FILTER: u32 = 3;
const UNKNOWN_MEMBER: u32 = 4;

/// An empty text stands for no value.
pub(super) enum Facts<'a> {
    /// Each snapshot has one such entry.
    Directory {
        is_active_directory: bool,
        base: &'a str,
    },
    User(UserFacts<'a>),
    Group(GroupFacts<'a>),
    /// A filter that has been evaluated. Those who match it are its members.
    Filter {
        key: &'a str,
    },
    /// A member value that fits no entry of this directory.
    UnknownMember {
        value: &'a str,
        is_dn: bool,
    },
}

pub(super) struct UserFacts<'a> {
    pub(super) id: &'a str,
    pub(super) dn: &'a str,
    pub(super) display_name: &'a str,
    pub(super) email: &'a str,
    pub(super) is_disabled: bool,
    /// In Unix seconds, or 0 for never.
    pub(super) expires_at: u32,
    pub(super) names: Texts<'a>,
    pub(super) login_names: Texts<'a>,
    pub(super) sids: Texts<'a>,
}

pub(super) struct GroupFacts<'a> {
    pub(super) id: &'a str,
    pub(super) dn: &'a str,
    pub(super) is_under_group_base: bool,
    pub(super) keeps_a_list: bool,
    pub(super) names: Texts<'a>,
    pub(super) claim_names: Texts<'a>,
    pub(super) sids: Texts<'a>,
}

impl<'a> Facts<'a> {
    /// Replaces what `out` holds.
    pub(super) fn write(&self, out: &mut Writer) {
        out.0.clear();
        let texts = |out: &mut Writer, texts: &Texts<'_>| out.list(texts, |out, text| out.text(text));
        match self {
            Self::Directory { is_active_directory, base } => {
                out.number(DIRECTORY);
                out.flag(*is_active_directory);
                out.text(base);
            }
            Self::User(user) => {
                out.number(USER);
                for text in [user.id, user.dn, user.display_name, user.email] {
                    out.text(text);
                }
                out.flag(user.is_disabled);
                out.number(user.expires_at);
                for list in [&user.names, &user.login_names, &user.sids] {
                    texts(out, list);
                }
            }
            Self::Group(group) => {
                out.number(GROUP);
                out.text(group.id);
                out.text(group.dn);
                out.flag(group.is_under_group_base);
                out.flag(group.keeps_a_list);
                for list in [&group.names, &group.claim_names, &group.sids] {
                    texts(out, list);
                }
            }
            Self::Filter { key } => {
                out.number(FILTER);
                out.text(key);
            }
            Self::UnknownMember { value, is_dn } => {
                out.number(UNKNOWN_MEMBER);
                out.text(value);
                out.flag(*is_dn);
            }
        }
    }

    /// `None` if the bytes are damaged.
    pub(super) fn read(bytes: &'a [u8]) -> Option<Self> {
        let input = &mut Reader(bytes);
        let texts = |input: &mut Reader<'a>| (0..input.number()?).map(|_| input.text()).collect::<Option<Texts<'a>>>();
        Some(match input.number()? {
            DIRECTORY => Self::Directory { is_active_directory: input.flag()?, base: input.text()? },
            USER => Self::User(UserFacts {
                id: input.text()?,
                dn: input.text()?,
                display_name: input.text()?,
                email: input.text()?,
                is_disabled: input.flag()?,
                expires_at: input.number()?,
                names: texts(input)?,
                login_names: texts(input)?,
                sids: texts(input)?,
            }),
            GROUP => Self::Group(GroupFacts {
                id: input.text()?,
                dn: input.text()?,
                is_under_group_base: input.flag()?,
                keeps_a_list: input.flag()?,
                names: texts(input)?,
                claim_names: texts(input)?,
                sids: texts(input)?,
            }),
            FILTER => Self::Filter { key: input.text()? },
            UNKNOWN_MEMBER => Self::UnknownMember { value: input.text()?, is_dn: input.flag()? },
            _ => return None,
        })
    }

    /// Whether these are the bytes of a user, without reading them all.
    pub(super) fn are_of_a_user(bytes: &[u8]) -> bool {
        Reader(bytes).number() == Some(USER)
    }
}
