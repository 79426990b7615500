//! The durable log of revisions behind rolebridge.
