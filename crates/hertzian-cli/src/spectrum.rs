//! `hertzian spectrum`.

use crate::failure::Failure;

#[derive(clap::Args)]
pub struct Arguments {}

pub fn spectrum(_: &Arguments) -> Result<(), Failure> {
    Err(Failure::input("not built"))
}
