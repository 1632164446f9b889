//! Sources, poles, junctions and meters, as work on one row at one step, so that they run inside a tile.

use std::cell::Cell;
use std::sync::{Mutex, MutexGuard, PoisonError};

use hertzian_core::Complex64;
use hertzian_kernel::Real;

use super::timetable::{Lag, Timetable};
use crate::load::Branch;
use crate::network::Junction;

/// The work of every row. A row is locked by the one thread that steps it, so no lock is ever waited for.
#[derive(Default)]
pub(super) struct Attachments {
    /// For each row and half of a step.
    pub nodes: Vec<Option<Box<Watched>>>,
    /// For each row.
    pub junctions: Vec<Option<Box<Mutex<JunctionWork>>>>,
}

#[derive(Default)]
pub(super) struct Watched {
    /// Whether there is work at the steps that add nothing to the transforms.
    pub always: bool,
    pub work: Mutex<NodeWork>,
}

/// Work on the voltages of a row's nodes, which are named by [`Layout::place`](crate::layout::Layout::place).
#[derive(Default)]
pub(super) struct NodeWork {
    /// A place, a drive, and the volts that the drive adds there.
    pub drives: Vec<(usize, usize, f64)>,
    /// By rising place.
    pub rays: Vec<Ray>,
    pub poles: Vec<Poles>,
    pub taps: Vec<Partial>,
    /// The rising places whose voltages are transformed, and their sums by frequency, then by place.
    pub picks: Vec<u32>,
    pub sums: Vec<Complex64>,
}

/// One incident wave at one node.
pub(super) struct Ray {
    pub place: u32,
    pub lag: Lag,
    /// The node's incident voltage, for each unit of the waveform.
    pub volts: f64,
    /// What the node's voltage gains for each volt of that, and for each volt by which it changes in a step.
    pub gains: [f64; 2],
}

/// One pole on nodes side by side.
pub(super) struct Poles {
    pub place: usize,
    /// The branch on the first node.
    pub branch: Branch,
    /// α times the branch's admittance, which is the same on all.
    pub gain: f64,
    /// The waves on the two stubs of each node's branch.
    pub waves: [Vec<f64>; 2],
}

/// The part of a tap that lies in one row.
pub(super) struct Partial {
    pub tap: usize,
    pub terms: Vec<(usize, f64)>,
    /// Its value at each step of a sweep.
    pub samples: Vec<f64>,
}

#[derive(Default)]
pub(super) struct JunctionWork {
    pub junctions: Vec<Wired>,
    /// The voltage and the inflow of each junction in turn.
    pub readings: Vec<f64>,
    pub taps: Vec<Partial>,
}

/// A junction with its sources and its state.
pub(super) struct Wired {
    pub junction: Junction,
    /// The waves on the stubs of each branch.
    pub waves: Vec<[f64; 2]>,
    /// A drive, and the current that it sends in or the voltage that it holds.
    pub drives: Vec<(usize, f64)>,
    /// The incident waves, and their voltages.
    pub rays: Vec<(Lag, f64)>,
}

pub(super) fn lock<W>(work: &Mutex<W>) -> MutexGuard<'_, W> {
    work.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Attachments {
    /// The work on the nodes of a row that scatter in one half of a step, if any is due.
    #[inline(always)]
    pub fn watching(&self, row: usize, half: usize, summed: bool) -> Option<&Mutex<NodeWork>> {
        self.nodes[2 * row + half]
            .as_ref()
            .filter(|watched| watched.always || summed)
            .map(|w| &w.work)
    }

    #[inline(always)]
    pub fn junctions(&self, row: usize) -> Option<&Mutex<JunctionWork>> {
        self.junctions[row].as_deref()
    }

    pub fn node_work(&self) -> impl Iterator<Item = (usize, MutexGuard<'_, NodeWork>)> {
        self.nodes
            .iter()
            .enumerate()
            .filter_map(|(n, watched)| Some((n / 2, lock(&watched.as_ref()?.work))))
    }

    pub fn junction_work(&self) -> impl Iterator<Item = MutexGuard<'_, JunctionWork>> {
        self.junctions.iter().flatten().map(|work| lock(work))
    }
}

impl NodeWork {
    /// Adds to each node's u what its sources and poles contribute to its voltage.
    #[inline(always)]
    pub fn inject<T: Real>(&self, timetable: &Timetable, step: usize, voltages: &mut [T]) {
        for &(place, drive, volts) in &self.drives {
            voltages[place] += T::of(volts * timetable.levels(step)[drive][0]);
        }
        for ray in &self.rays {
            voltages[ray.place as usize] += T::of(ray.injection(timetable, step));
        }
        for Poles {
            place,
            gain,
            waves: [capacitors, inductors],
            ..
        } in &self.poles
        {
            for ((u, c), l) in voltages[*place..].iter_mut().zip(capacitors).zip(inductors) {
                *u += T::of(gain * (c + l));
            }
        }
    }

    /// What [`NodeWork::inject`] adds at one place in the coming step.
    pub fn injection(&self, timetable: &Timetable, place: usize) -> f64 {
        let drives = self.drives.iter().filter(|drive| drive.0 == place);
        let rays = &self.rays[self
            .rays
            .partition_point(|ray| (ray.place as usize) < place)..];
        let rays = rays.iter().take_while(|ray| ray.place as usize == place);
        let poles = self.poles.iter().filter_map(
            |Poles {
                 place: first,
                 gain,
                 waves,
                 ..
             }| {
                let n = place.checked_sub(*first)?;
                Some(gain * (waves[0].get(n)? + waves[1][n]))
            },
        );
        let sources = drives.map(|&(_, drive, volts)| volts * timetable.levels(0)[drive][0]);
        sources
            .chain(rays.map(|ray| ray.injection(timetable, 0)))
            .chain(poles)
            .sum()
    }

    /// Reads the voltages that the nodes took, and advances the poles.
    #[inline(always)]
    pub fn record<T: Real>(&mut self, timetable: &Timetable, step: usize, voltages: &mut [T]) {
        self.taps
            .iter_mut()
            .for_each(|partial| partial.record(step, voltages));
        if timetable.is_summed(step) && !self.picks.is_empty() {
            for (sums, turn) in self
                .sums
                .chunks_exact_mut(self.picks.len())
                .zip(timetable.turns(step))
            {
                for (sum, &place) in sums.iter_mut().zip(&self.picks) {
                    *sum += turn * voltages[place as usize].wide();
                }
            }
        }
        if self.poles.is_empty() {
            return;
        }
        // Matter responds to the total field.
        for ray in &self.rays {
            voltages[ray.place as usize] += T::of(ray.volts * timetable.light(ray.lag, step)[0]);
        }
        for Poles {
            place,
            branch,
            waves: [capacitors, inductors],
            ..
        } in &mut self.poles
        {
            for ((voltage, c), l) in voltages[*place..].iter().zip(capacitors).zip(inductors) {
                [*c, *l] = branch.advance([*c, *l], voltage.wide());
            }
        }
    }
}

impl Ray {
    #[inline(always)]
    fn injection(&self, timetable: &Timetable, step: usize) -> f64 {
        let [value, change] = timetable.light(self.lag, step);
        self.volts * (self.gains[0] * value + self.gains[1] * change)
    }
}

impl Partial {
    #[inline(always)]
    fn record<T: Real>(&mut self, step: usize, values: &[T]) {
        self.samples[step] = self
            .terms
            .iter()
            .map(|&(place, weight)| weight * values[place].wide())
            .sum();
    }
}

impl JunctionWork {
    /// Scatters at each junction the waves that have just left the nodes beside it.
    pub fn scatter<'a, T: Real>(
        &mut self,
        timetable: &Timetable,
        step: usize,
        slot: impl Fn(usize) -> &'a Cell<T>,
    ) {
        let parity = timetable.parity(step);
        for (wired, readings) in self
            .junctions
            .iter_mut()
            .zip(self.readings.chunks_exact_mut(2))
        {
            let mut arriving = [0.0; 2];
            for (wave, end) in arriving.iter_mut().zip(&wired.junction.ends) {
                *wave = slot(end[parity]).get().wide();
            }
            let twice = 2.0 * (arriving[0] + arriving[1]);
            let voltage = wired.advance(twice, timetable, step);
            for (wave, end) in arriving.iter().zip(&wired.junction.ends) {
                slot(end[parity ^ 1]).set(T::of(voltage - wave));
            }
            readings
                .copy_from_slice(&[voltage, twice - wired.junction.ends.len() as f64 * voltage]);
        }
        self.taps
            .iter_mut()
            .for_each(|partial| partial.record(step, &self.readings));
    }
}

impl Wired {
    /// The voltage at which the currents balance, given what the lines would send into a short.
    fn advance(&mut self, shorted: f64, timetable: &Timetable, step: usize) -> f64 {
        let Junction {
            ends,
            termination,
            branches,
            held,
            ..
        } = &self.junction;
        let source: f64 = self
            .drives
            .iter()
            .map(|&(drive, size)| size * timetable.levels(step)[drive][1])
            .sum();
        let incident: f64 = self
            .rays
            .iter()
            .map(|&(lag, volts)| volts * timetable.light(lag, step)[0])
            .sum();
        let (mut current, mut admittance) = (shorted + source, ends.len() as f64 + termination);
        for (branch, [c, l]) in branches.iter().zip(&self.waves) {
            current += branch.admittance * (2.0 * (c + l) - incident);
            admittance += branch.admittance;
        }
        let voltage = if *held {
            source - incident
        } else {
            current / admittance
        };
        for (branch, waves) in branches.iter().zip(&mut self.waves) {
            *waves = branch.advance(*waves, voltage + incident);
        }
        voltage
    }
}
