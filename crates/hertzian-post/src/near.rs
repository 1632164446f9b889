//! Near fields, and what follows from them: chapter 6 of the *EEM-FDM theory manual*.

use hertzian_core::{
    ComplexVector, ComponentSamples, FieldError, IncidentField, PhasorField, Response, SampledField,
};
use hertzian_mesh::{Axis, Bounds, Component, Field, Point};
use num_complex::Complex64;

use crate::PostError;

/// A recorded region of field, total or scattered. As a [`PhasorField`] it gives E and H anywhere in it.
#[derive(Clone, Copy, Debug)]
pub struct Near<'a> {
    samples: &'a SampledField,
    bounds: Bounds,
    incident: Option<&'a IncidentField>,
    /// Whether the incident field is part of E and H. Loss always comes from the total field.
    total: bool,
}

impl<'a> Near<'a> {
    /// The total field in one of the regions that the model asked for.
    ///
    /// # Errors
    /// There is no such region.
    pub fn of(response: &'a Response, region: usize) -> Result<Near<'a>, PostError> {
        let missing = PostError::NotApplicable {
            figure: "near field",
            reason: "the model asks for no such region",
        };
        let region = response.near_fields.get(region).ok_or(missing)?;
        Ok(Near {
            bounds: region.bounds,
            ..Near::new(&region.field, response.incident.as_ref())
        })
    }

    /// The total field, given scattered samples and the incident field, if there is one.
    pub fn new(samples: &'a SampledField, incident: Option<&'a IncidentField>) -> Near<'a> {
        Near {
            samples,
            bounds: samples.bounds,
            incident,
            total: true,
        }
    }

    /// The same region without the incident wave.
    #[must_use]
    pub fn scattered(self) -> Near<'a> {
        Near {
            total: false,
            ..self
        }
    }

    /// The region.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// The coordinates along an axis at which to tabulate the region: its two ends and the mesh lines between.
    pub fn lines(&self, axis: Axis) -> Vec<f64> {
        let [low, high] = self.bounds.range(axis);
        let nodes = &self
            .part(Component::new(Field::Electric, axis.next()))
            .coordinates[axis.index()];
        let margin = 1e-9 * (high - low);
        let between = nodes
            .iter()
            .copied()
            .filter(|&x| low + margin < x && x < high - margin);
        [low]
            .into_iter()
            .chain(between)
            .chain((high > low).then_some(high))
            .collect()
    }

    /// J = ∇×H in A/m²: conduction current in conductors, displacement current elsewhere.
    ///
    /// # Errors
    /// The field is not known at that frequency or place.
    pub fn current_density(
        &self,
        frequency: f64,
        point: Point,
    ) -> Result<ComplexVector, FieldError> {
        // The derivative of a component along an axis, at the edge with the given indices.
        let slope = |edges: &ComponentSamples, index: [usize; 3], of: Axis, along: Axis| {
            let ends = edges.spans[along.index()][index[along.index()]];
            let at = |x: f64| {
                let mut place = position(edges, index);
                place[along.index()] = x;
                self.interpolate(frequency, Component::new(Field::Magnetic, of), place)
            };
            Ok::<Complex64, FieldError>((at(ends[1])? - at(ends[0])?) / (ends[1] - ends[0]))
        };
        let [x, y, z] = Field::Electric.components().map(|component| {
            let (edges, [_, v, w]) = (self.covered(component, point)?, component.axis.cyclic());
            let curl =
                |index: [usize; 3]| Ok(slope(edges, index, w, v)? - slope(edges, index, v, w)?);
            edges
                .stencil(point)
                .map(|(n, weight)| curl(indices(edges, n)).map(|curl| curl * weight))
                .sum::<Result<Complex64, FieldError>>()
        });
        Ok(ComplexVector::new(x?, y?, z?))
    }

    /// The power lost per volume, W/m³: (6.4), with dispersion counted as conductivity. The loss in the surface
    /// of a good conductor appears in the cells beside it.
    ///
    /// # Errors
    /// The field is not known at that frequency or place.
    pub fn loss_density(&self, frequency: f64, point: Point) -> Result<f64, FieldError> {
        let f = self.samples.frequency_index(frequency)?;
        let part = |component: Component| {
            let stencil = self.covered(component, point)?.stencil(point);
            Ok(stencil
                .map(|(n, weight)| weight * self.loss_at(f, component, n))
                .sum::<f64>())
        };
        Component::ALL.into_iter().map(part).sum()
    }

    /// The power lost in the region, W: (6.5).
    ///
    /// # Errors
    /// The frequency was not recorded.
    pub fn loss(&self, frequency: f64) -> Result<f64, FieldError> {
        let f = self.samples.frequency_index(frequency)?;
        let part = |component: Component| {
            let samples = self.part(component);
            let lengths = Axis::ALL
                .map(|axis| overlaps(&samples.spans[axis.index()], self.bounds.range(axis)));
            let volume = |[i, j, k]: [usize; 3]| lengths[0][i] * lengths[1][j] * lengths[2][k];
            samples
                .indices()
                .map(|(n, index)| volume(index) * self.loss_at(f, component, n))
                .sum::<f64>()
        };
        Ok(Component::ALL
            .into_iter()
            .filter(|&component| !self.part(component).conductivity.is_empty())
            .map(part)
            .sum())
    }

    /// The local specific absorption rate, W/kg. `None` where no material has a density.
    ///
    /// # Errors
    /// The field is not known at that frequency or place.
    pub fn sar(&self, frequency: f64, point: Point) -> Result<Option<f64>, FieldError> {
        let density = |component: Component| {
            let samples = self.part(component);
            samples
                .stencil(point)
                .map(|(n, weight)| {
                    weight * f64::from(samples.density.get(n).copied().unwrap_or(0.0))
                })
                .sum::<f64>()
        };
        let (loss, density) = (
            self.loss_density(frequency, point)?,
            Field::Electric
                .components()
                .map(density)
                .iter()
                .sum::<f64>()
                / 3.0,
        );
        Ok((density > 0.0).then(|| loss / density))
    }

    /// The voltage of a path's last point above its first, −∫E·dl along straight pieces: (6.6).
    ///
    /// # Errors
    /// The field is not known at that frequency, or somewhere on the path.
    pub fn voltage(&self, frequency: f64, path: &[Point]) -> Result<Complex64, FieldError> {
        let mut voltage = Complex64::ZERO;
        for (ends, component) in path
            .windows(2)
            .flat_map(|ends| Field::Electric.components().map(|c| (ends, c)))
        {
            self.covered(component, ends[0])?;
            let (edges, a, run) = (
                self.covered(component, ends[1])?,
                component.axis.index(),
                ends[1] - ends[0],
            );
            // E is the mean along each edge, so it is taken as constant there.
            for (&center, &[from, to]) in edges.coordinates[a].iter().zip(&edges.spans[a]) {
                let [from, to] = [from, to]
                    .map(|x| x.clamp(ends[0][a].min(ends[1][a]), ends[0][a].max(ends[1][a])));
                if from < to {
                    let mut place = ends[0] + run * ((0.5 * (from + to) - ends[0][a]) / run[a]);
                    place[a] = center;
                    voltage -= self.interpolate(frequency, component, place)?
                        * (to - from).copysign(run[a]);
                }
            }
        }
        Ok(voltage)
    }

    /// The mean power through the region along its normal, if it is a rectangle, W.
    ///
    /// # Errors
    /// The frequency was not recorded, or the region is not flat along exactly one axis.
    pub fn flux(&self, frequency: f64) -> Result<f64, PostError> {
        let flat: Vec<Axis> = Axis::ALL
            .into_iter()
            .filter(|axis| self.bounds.size()[axis.index()] == 0.0)
            .collect();
        let [normal] = flat[..] else {
            return Err(PostError::NotApplicable {
                figure: "flux",
                reason: "the region is not a plane",
            });
        };
        let along = |axis: Axis, centered: bool| {
            let samples = self.part(Component::new(
                Field::Electric,
                if centered { axis } else { axis.next() },
            ));
            crate::power::rule(
                &samples.coordinates[axis.index()],
                &samples.spans[axis.index()],
                self.bounds.range(axis),
            )
        };
        Ok(crate::power::flux_through(
            self,
            frequency,
            normal,
            self.bounds.min[normal.index()],
            along,
        )?)
    }

    fn part(&self, component: Component) -> &'a ComponentSamples {
        &self.samples.components[component.index()]
    }

    fn covered(
        &self,
        component: Component,
        point: Point,
    ) -> Result<&'a ComponentSamples, FieldError> {
        let samples = self.part(component);
        if self.samples.covers(point) && !samples.values.is_empty() {
            Ok(samples)
        } else {
            Err(FieldError::Place { component, point })
        }
    }

    fn sample(&self, f: usize, component: Component, n: usize, total: bool) -> Complex64 {
        let samples = self.part(component);
        let incident = |wave: &IncidentField| {
            wave.phasor(
                self.samples.frequencies[f],
                component,
                position(samples, indices(samples, n)),
            )
        };
        samples.values[f][n]
            + self
                .incident
                .filter(|_| total)
                .map_or(Complex64::ZERO, incident)
    }

    fn loss_at(&self, f: usize, component: Component, n: usize) -> f64 {
        let conductivity = self
            .part(component)
            .conductivity
            .get(f)
            .map_or(0.0, |values| f64::from(values[n]));
        if conductivity == 0.0 {
            0.0
        } else {
            0.5 * conductivity * self.sample(f, component, n, true).norm_sqr()
        }
    }

    /// The incident field is added before interpolating, so that the total is zero in metal.
    fn interpolate(
        &self,
        frequency: f64,
        component: Component,
        point: Point,
    ) -> Result<Complex64, FieldError> {
        let f = self.samples.frequency_index(frequency)?;
        Ok(self
            .part(component)
            .stencil(point)
            .map(|(n, weight)| self.sample(f, component, n, self.total) * weight)
            .sum())
    }
}

impl PhasorField for Near<'_> {
    fn component(
        &self,
        frequency: f64,
        component: Component,
        point: Point,
    ) -> Result<Complex64, FieldError> {
        self.covered(component, point)?;
        self.interpolate(frequency, component, point)
    }
}

fn indices(samples: &ComponentSamples, n: usize) -> [usize; 3] {
    let [_, ny, nz] = samples.coordinates.each_ref().map(Vec::len);
    [n / (ny * nz), n / nz % ny, n % nz]
}

fn position(samples: &ComponentSamples, index: [usize; 3]) -> Point {
    Point::from([0, 1, 2].map(|a| samples.coordinates[a][index[a]]))
}

/// The length that each span shares with a range.
pub(crate) fn overlaps(spans: &[[f64; 2]], [low, high]: [f64; 2]) -> Vec<f64> {
    spans
        .iter()
        .map(|span| (span[1].min(high) - span[0].max(low)).max(0.0))
        .collect()
}
