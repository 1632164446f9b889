//! Printed circuits as they are meshed and sampled, against static solutions that share no code with the sampler.

mod lines;
mod statics;
