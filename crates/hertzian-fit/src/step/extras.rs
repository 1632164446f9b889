//! The work that only some columns have: loss, absorbing layers, sources and measurements.
//!
//! Each is work on one column at one step, so all of it runs inside a tile.

use hertzian_cavity::Component;

use super::column::Rows;
use super::kernel::Real;
use super::{Bunch, Feed, MAX_DEPTH, Measure};

/// The step that a column is taking.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    /// The time of e before it.
    pub time: f64,
    pub time_step: f64,
    /// Its place in the block of steps.
    pub slot: usize,
}

/// The memory of a convolutional PML: ψ ← decay ψ + gain δ, added to each difference δ along z.
pub(super) struct Stretch<T> {
    pub decay: T,
    pub gain: T,
    pub memory: Vec<T>,
}

/// A measurement, with its values over one block of steps.
pub(super) struct Tap {
    pub measure: Measure,
    pub values: [f64; MAX_DEPTH],
}

/// Pairs are for ez and er.
pub(super) struct Extras<T> {
    height: usize,
    /// The factor on e from one step to the next; empty without loss.
    pub decay: [Vec<T>; 2],
    /// The conductance of an absorbing end; empty elsewhere.
    pub matched: Vec<f64>,
    pub magnetic_stretch: Option<Stretch<T>>,
    pub electric_stretch: Option<Stretch<T>>,
    pub feeds: Vec<Feed>,
    pub bunch: Option<Bunch>,
    pub taps: Vec<Tap>,
    /// e before this step, where a power is measured; empty elsewhere.
    earlier: [Vec<T>; 2],
    /// The current that the feeds force through each edge during this step, along with `earlier`.
    forced: [Vec<f64>; 2],
}

impl<T: Real> Stretch<T> {
    #[inline(always)]
    fn apply(&mut self, field: &mut [T], gain: &[T], [plus, minus]: [&[T]; 2]) {
        let count = self.memory.len();
        let (field, gain, plus, minus) = (
            &mut field[..count],
            &gain[..count],
            &plus[..count],
            &minus[..count],
        );
        for (j, memory) in self.memory.iter_mut().enumerate() {
            *memory = self.decay * *memory + self.gain * (plus[j] - minus[j]) + T::FLOOR - T::FLOOR;
            field[j] = field[j] + gain[j] * *memory;
        }
    }
}

impl<T: Real> Extras<T> {
    pub fn new(height: usize) -> Extras<T> {
        let (decay, matched, feeds, taps, earlier, forced) = Default::default();
        let (magnetic_stretch, electric_stretch, bunch) = (None, None, None);
        Extras {
            height,
            decay,
            matched,
            magnetic_stretch,
            electric_stretch,
            feeds,
            bunch,
            taps,
            earlier,
            forced,
        }
    }

    /// Whether all that the column needs beyond a plain step is [`Extras::record`].
    #[inline(always)]
    pub fn only_measures(&self) -> bool {
        let stretched = self.magnetic_stretch.is_some() || self.electric_stretch.is_some();
        let lossless = self.decay.iter().all(Vec::is_empty);
        lossless && !stretched && self.bunch.is_none() && self.earlier[0].is_empty()
    }

    /// Makes room for what feeds and measurements of power need.
    pub fn keep_power(&mut self) {
        self.earlier = [0; 2].map(|_| vec![T::default(); self.height]);
        self.forced = [0; 2].map(|_| vec![0.0; self.height]);
    }

    #[inline(always)]
    pub fn after_magnetic(&mut self, rows: Rows<T>, next_er: &[T], moment: Moment) {
        let gain = rows.gains[Component::Hphi as usize];
        if let Some(stretch) = &mut self.magnetic_stretch {
            stretch.apply(rows.h, gain, [rows.er, next_er]);
        }
        if let Some(bunch) = &self.bunch {
            let currents = bunch.faces.map(|z| bunch.beam.current(z, moment.time));
            inject(rows.h, gain, &bunch.magnetic, currents);
        }
    }

    #[inline(always)]
    pub fn before_electric(&mut self, rows: Rows<T>) {
        for (n, e) in [rows.ez, rows.er].into_iter().enumerate() {
            self.earlier[n]
                .iter_mut()
                .zip(&*e)
                .for_each(|(kept, &e)| *kept = e);
            e.iter_mut()
                .zip(&self.decay[n])
                .for_each(|(e, &decay)| *e = *e * decay + T::FLOOR - T::FLOOR);
        }
    }

    #[inline(always)]
    pub fn after_electric(&mut self, mut rows: Rows<T>, previous_h: &[T], moment: Moment) {
        let gain = rows.gains[Component::Er as usize];
        if let Some(stretch) = &mut self.electric_stretch {
            stretch.apply(rows.er, gain, [previous_h, rows.h]);
        }
        if let Some(bunch) = self
            .bunch
            .as_ref()
            .filter(|bunch| !bunch.electric.is_empty())
        {
            let times = [moment.time, moment.time + moment.time_step];
            inject(
                rows.er,
                gain,
                &bunch.electric,
                times.map(|time| bunch.beam.current(bunch.faces[0], time)),
            );
        }
        if !self.feeds.is_empty() {
            self.feed(&mut rows, moment.time + 0.5 * moment.time_step);
        }
        self.record(&rows, previous_h, moment);
    }

    #[inline(always)]
    pub fn record(&mut self, rows: &Rows<T>, previous_h: &[T], moment: Moment) {
        for n in 0..self.taps.len() {
            self.taps[n].values[moment.slot] =
                self.measure(&self.taps[n].measure, rows, previous_h);
        }
    }

    fn feed(&mut self, rows: &mut Rows<T>, time: f64) {
        self.forced.iter_mut().for_each(|forced| forced.fill(0.0));
        for feed in &self.feeds {
            let (value, n) = (feed.drive.value(time), feed.component as usize);
            let e = if feed.component == Component::Ez {
                &mut *rows.ez
            } else {
                &mut *rows.er
            };
            for &(j, current) in feed.currents.iter().filter(|_| value != 0.0) {
                self.forced[n][j] += value * current;
                e[j] = e[j] + rows.gains[n][j] * T::of(value * current);
            }
        }
    }

    /// Powers use the mean of e over the step, which makes the balance of energy exact.
    #[inline(always)]
    fn measure(&self, measure: &Measure, rows: &Rows<T>, previous_h: &[T]) -> f64 {
        let fields = [&*rows.ez, &*rows.er, &*rows.h];
        let mean = |n: usize, j: usize| 0.5 * (self.earlier[n][j].into() + fields[n][j].into());
        // On an absorbing end a forced current I stands for an incident voltage I/(2G).
        let matched = self
            .matched
            .iter()
            .zip(&self.forced[1])
            .enumerate()
            .filter(|(_, (g, _))| **g > 0.0);
        let waves = matched.map(|(j, (g, current))| (j, g, 0.5 * current / g));
        let work = |n: usize| {
            self.forced[n]
                .iter()
                .enumerate()
                .map(|(j, current)| current * mean(n, j))
                .sum::<f64>()
        };
        match measure {
            Measure::Sum(component, terms) => terms
                .iter()
                .map(|&(j, weight)| weight * fields[*component as usize][j].into())
                .sum(),
            Measure::Flux([before, after]) => (0..self.height)
                .map(|j| mean(1, j) * (before * previous_h[j].into() + after * rows.h[j].into()))
                .sum(),
            Measure::Absorbed => waves
                .map(|(j, g, incident)| g * (mean(1, j) - incident).powi(2))
                .sum(),
            Measure::Supplied if self.matched.is_empty() => work(0) + work(1),
            Measure::Supplied => {
                work(0)
                    + waves
                        .map(|(_, g, incident)| g * incident * incident)
                        .sum::<f64>()
            }
        }
    }
}

#[inline(always)]
fn inject<T: Real>(field: &mut [T], gain: &[T], terms: &[(usize, [f64; 2])], currents: [f64; 2]) {
    if currents != [0.0; 2] {
        for &(j, weights) in terms {
            field[j] =
                field[j] + gain[j] * T::of(weights[0] * currents[0] + weights[1] * currents[1]);
        }
    }
}
