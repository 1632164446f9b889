//! The E method against the EH method.

fn main() {}
