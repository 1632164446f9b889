//! Boards from their files to S-parameters, and measurements beside them.

mod common;
mod drills;
mod folders;
mod fuzz;
mod gerber;
mod kicad;
mod lines;
mod model_file;
mod ports;
mod tdr;
mod touchstone;
