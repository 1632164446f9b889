//! Both methods against their oracles, exact answers and laws, through the public interface.

mod circuits;
mod common;
mod input;
mod laws;
mod oracle;
mod plain;
mod radiation;
mod resume;
mod waves;
