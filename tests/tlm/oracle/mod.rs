//! Plain implementations of both methods: a node at a time, one pass to connect and one to scatter.
//!
//! They share no code with the crate. The tests compare fields with them, and the benchmarks speed.

pub mod condensed;
pub mod spatial;

use std::ops::{Add, AddAssign, Mul, Neg, Sub};

/// Either precision.
pub trait Real:
    Copy
    + Default
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + Into<f64>
{
    const ZERO: Self;

    fn of(value: f64) -> Self;

    fn wide(self) -> f64 {
        self.into()
    }
}

impl Real for f32 {
    const ZERO: f32 = 0.0;

    fn of(value: f64) -> f32 {
        value as f32
    }
}

impl Real for f64 {
    const ZERO: f64 = 0.0;

    fn of(value: f64) -> f64 {
        value
    }
}
