//! The step-response TDR of a network's ports.

use hertzian_post::{Network, Tdr};

use crate::content::Item;
use crate::draw::{Chart, Curve, Place, Scale};
use crate::text::si;

/// The most ports that are drawn.
const MAX_PORTS: usize = 8;

/// Impedances above this many times the first are left out, as at an open end.
const HIGHEST: f64 = 6.0;

/// The ports that have a TDR, with their names.
fn of_ports(network: &Network) -> impl Iterator<Item = (String, Tdr)> {
    let ports = 0..network.ports().len().min(MAX_PORTS);
    ports.filter_map(|port| Some((format!("port {}", port + 1), Tdr::of(network, port).ok()?)))
}

/// Values against time, until well after the reflection has settled.
fn until_settled(tdr: &Tdr, values: &[f64]) -> Vec<Place> {
    // The slope decides, as the level of a lossy line creeps for a long time.
    let pairs = tdr.reflection().windows(2);
    let slopes: Vec<f64> = pairs.map(|pair| (pair[1] - pair[0]).abs()).collect();
    let steepest = slopes.iter().copied().fold(0.0, f64::max);
    let settled = slopes.iter().rposition(|&slope| slope > 0.1 * steepest);
    let end = 1.5 * tdr.times()[settled.unwrap_or(0)].max(4.0 * tdr.rise_time());
    let points = tdr
        .times()
        .iter()
        .zip(values)
        .map(|(&time, &value)| [time, value]);
    points.take_while(|point| point[0] <= end).collect()
}

fn profile(tdr: &Tdr) -> Vec<Place> {
    let mut ohms = tdr.impedance();
    let highest = HIGHEST * ohms[0];
    for value in ohms.iter_mut().filter(|value| **value > highest) {
        *value = f64::NAN;
    }
    until_settled(tdr, &ohms)
}

/// The impedance against time at each port that has a TDR.
pub(crate) fn profiles(network: &Network) -> Vec<(String, Vec<Place>)> {
    of_ports(network)
        .map(|(name, tdr)| (name, profile(&tdr)))
        .collect()
}

pub(crate) fn figure(network: &Network) -> Option<Item> {
    let ports: Vec<(String, Tdr)> = of_ports(network).collect();
    let title = format!(
        "Step-response TDR, rising in {}",
        si(ports.first()?.1.rise_time(), "s")
    );
    let chart = |y: Scale, points: fn(&Tdr) -> Vec<Place>| {
        let curves = ports.iter().enumerate();
        let curves = curves.map(|(n, (name, tdr))| Curve::new(name, points(tdr)).styled(n, n % 3));
        Chart::new(&title, Scale::new("Time there and back", "s"), y, curves).draw()
    };
    let impedance = chart(Scale::new("Impedance", "Ω").spanning(2.0), profile);
    let reflection = chart(Scale::new("Reflection", ""), |tdr| {
        until_settled(tdr, tdr.reflection())
    });
    Item::menu(
        "tdr",
        [("impedance", impedance), ("reflection", reflection)],
    )
}
