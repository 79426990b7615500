//! What the adapters of rolebridge call: authenticate, authorise, commit, publish.
