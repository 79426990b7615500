//! The rolebridge binary.

fn main() {}
