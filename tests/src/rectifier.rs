//! A half-wave rectifier as a circuit.

/// The current that a source of `voltage` drives through `resistance` and a device whose current rises with its
/// voltage and is zero at none, found by bisection.
pub fn current(voltage: f64, resistance: f64, device: impl Fn(f64) -> f64) -> f64 {
    let (mut low, mut high) = (voltage.min(0.0), voltage.max(0.0));
    for _ in 0..60 {
        let across = 0.5 * (low + high);
        *(if across + resistance * device(across) > voltage {
            &mut high
        } else {
            &mut low
        }) = across;
    }
    (voltage - low) / resistance
}
