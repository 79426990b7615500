//! From the text of a token to what it allows now.

use std::cell::RefCell;
use std::sync::Arc;

use foldhash::HashMap;
use jiff::Timestamp;
use rolebridge_core::{Anchor, View};

use crate::{Error, Gateway, Token, TokenFault};

const REMEMBERED: usize = 1_024;

/// One worker's memory of good signatures. Expiry and revocation are checked on every request.
#[derive(Default)]
pub(crate) struct Verifier(RefCell<HashMap<Box<str>, Arc<Token>>>);

impl Verifier {
    /// The token, and the view in which it is in force.
    pub(crate) async fn verify(&self, gateway: &Gateway, text: &str) -> Result<(Arc<Token>, View), Error> {
        let remembered = self.0.borrow().get(text).cloned();
        let token = match remembered {
            Some(token) => token,
            None => self.learn(gateway, text).await?,
        };
        let view = gateway.view();
        token.check_in_force(&view, Timestamp::now())?;
        Ok((token, view))
    }

    async fn learn(&self, gateway: &Gateway, text: &str) -> Result<Arc<Token>, Error> {
        let token = look_up(gateway, &gateway.0.key.id_of(text)?).await?;
        let mut remembered = self.0.borrow_mut();
        if remembered.len() >= REMEMBERED {
            remembered.clear();
        }
        remembered.insert(text.into(), token.clone());
        Ok(token)
    }
}

pub(super) async fn look_up(gateway: &Gateway, id: &str) -> Result<Arc<Token>, Error> {
    let find = || gateway.view().record::<Token>(Anchor::Store, id).cloned();
    if find().is_none() {
        // Another process may have issued it a moment ago.
        gateway.0.committer.catch_up().answer().await?;
    }
    Ok(Arc::new(find().ok_or(TokenFault::Invalid)?))
}
