/// Why the store did not do what was asked. The text never holds a password.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum StoreError {
    #[error("another writer changed the store first")]
    Conflict,
    /// Locked, full or away. Nothing was written.
    #[error("the store is unavailable: {0}")]
    Unavailable(String),
    /// The commit was sent and no answer came. Reading the log tells whether it happened.
    #[error("the store did not confirm the write, which may or may not have been saved: {0}")]
    Uncertain(String),
    #[error("the store is damaged or is not a rolebridge store: {0}")]
    Corrupt(String),
    #[error("the store has format {found}, and this rolebridge reads up to format {supported}: upgrade rolebridge")]
    NewerFormat { found: u32, supported: u32 },
}

impl StoreError {
    pub(crate) fn at(self, place: impl std::fmt::Display) -> Self {
        match self {
            Self::Corrupt(cause) => Self::Corrupt(format!("{place}: {cause}")),
            Self::Unavailable(cause) => Self::Unavailable(format!("{place}: {cause}")),
            other => other,
        }
    }
}
