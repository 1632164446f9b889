//! Where the power goes.

use hertzian_core::constants::Z0;
use hertzian_core::{Enclosure, FieldError, IncidentField, PhasorField, Response};
use hertzian_mesh::{Axis, Component, Field, Point};
use num_complex::Complex64;

use crate::near::overlaps;
use crate::terminal::drivers;
use crate::{Near, PostError, power};

/// Points along an axis, each with the length that it stands for.
pub(crate) type Rule = Vec<(f64, f64)>;

/// The rule that integrates over a range with the given samples.
pub(crate) fn rule(places: &[f64], spans: &[[f64; 2]], range: [f64; 2]) -> Rule {
    let weighted = places
        .iter()
        .zip(overlaps(spans, range))
        .filter(|pair| pair.1 > 0.0);
    weighted
        .map(|(place, length)| (place.max(range[0]).min(range[1]), length))
        .collect()
}

/// The rule along one side of an enclosure, at cell centres or at nodes.
pub(crate) fn side_rule(enclosure: &Enclosure, axis: Axis, centered: bool) -> Rule {
    let lines = enclosure.grid.lines(axis);
    rule(
        lines.coordinates(centered),
        &lines.spans(centered),
        enclosure.bounds.range(axis),
    )
}

/// The two pairs of crossed components on a plane: the axes of E and of H, and the sign of E × H along the
/// normal. Each pair is integrated where the Yee lattice has it, so nothing is interpolated along the plane.
pub(crate) fn crossed(normal: Axis) -> [(Axis, Axis, f64); 2] {
    [
        (normal.next(), normal.previous(), 1.0),
        (normal.previous(), normal.next(), -1.0),
    ]
}

/// E along one axis and H along another at a point of a plane, given as its coordinates along the normal and them.
pub(crate) fn pair_at<F: PhasorField + ?Sized>(
    field: &F,
    frequency: f64,
    axes: [Axis; 3],
    at: [f64; 3],
) -> Result<(Point, [Complex64; 2]), FieldError> {
    let mut point = Point::origin();
    axes.into_iter()
        .zip(at)
        .for_each(|(axis, x)| point[axis.index()] = x);
    let electric = field.component(frequency, Component::new(Field::Electric, axes[1]), point)?;
    Ok((
        point,
        [
            electric,
            field.component(frequency, Component::new(Field::Magnetic, axes[2]), point)?,
        ],
    ))
}

pub(crate) fn flux_through<F: PhasorField + ?Sized>(
    field: &F,
    frequency: f64,
    normal: Axis,
    at: f64,
    rule: impl Fn(Axis, bool) -> Rule,
) -> Result<f64, FieldError> {
    let mut sum = 0.0;
    for (first, second, sign) in crossed(normal) {
        let across = rule(second, false);
        for ((u, du), &(v, dv)) in rule(first, true)
            .into_iter()
            .flat_map(|u| across.iter().map(move |v| (u, v)))
        {
            let (_, [electric, magnetic]) =
                pair_at(field, frequency, [normal, first, second], [at, u, v])?;
            sum += 0.5 * sign * (electric * magnetic.conj()).re * du * dv;
        }
    }
    Ok(sum)
}

/// The mean power that leaves through the open faces of an enclosure, W.
///
/// # Errors
/// The field is not known at that frequency on those faces.
pub fn flux<F: PhasorField + ?Sized>(
    field: &F,
    enclosure: &Enclosure,
    frequency: f64,
) -> Result<f64, FieldError> {
    use rayon::prelude::*;
    let through = |&face: &hertzian_mesh::Face| {
        let along = |axis: Axis, centered: bool| side_rule(enclosure, axis, centered);
        Ok(face.side.sign()
            * flux_through(
                field,
                frequency,
                face.axis,
                enclosure.bounds.coordinate(face),
                along,
            )?)
    };
    let parts: Vec<Result<f64, FieldError>> = enclosure
        .open_faces()
        .collect::<Vec<_>>()
        .par_iter()
        .map(through)
        .collect();
    parts.into_iter().sum()
}

/// The power that leaves the enclosure of a driven response other than through the guides of its ports, W.
pub(crate) fn outflow(response: &Response, frequency: f64) -> Result<f64, PostError> {
    let mut sum = 0.0;
    if let Some(enclosure) = &response.enclosure {
        sum = flux(&response.surface, enclosure, frequency)?;
    }
    for port in response.ports.iter().filter(|port| port.guide.is_some()) {
        sum += power(&port.terminal, frequency)?;
    }
    Ok(sum)
}

/// The power that goes in and the power that comes out, each measured by itself, W.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Balance {
    /// What feeds, current sources and lumped ports deliver, less what terminated ports take.
    pub supplied: f64,
    /// What leaves through the enclosure, less what guides and an incident wave bring in.
    pub escaped: f64,
    /// What materials and lumped elements absorb.
    pub absorbed: f64,
    /// The power against which a difference is judged.
    pub scale: f64,
}

/// A scattered field with the incident one added.
struct Total<'a>(&'a dyn PhasorField, Option<&'a IncidentField>);

impl PhasorField for Total<'_> {
    fn component(
        &self,
        frequency: f64,
        component: Component,
        point: Point,
    ) -> Result<Complex64, FieldError> {
        let incident = self.1.map_or(Complex64::ZERO, |incident| {
            incident.phasor(frequency, component, point)
        });
        Ok(self.0.component(frequency, component, point)? + incident)
    }
}

impl Balance {
    /// The balance of a response at a frequency at which its fields were recorded.
    ///
    /// # Errors
    /// The fields on the enclosure or in the lossy materials were not recorded, or a beam lights the model.
    pub fn of(response: &Response, frequency: f64) -> Result<Balance, PostError> {
        let inapplicable = |reason: &'static str| PostError::NotApplicable {
            figure: "power balance",
            reason,
        };
        let enclosure = response
            .enclosure
            .as_ref()
            .ok_or(inapplicable("the domain has no room for an enclosure"))?;
        let lumped = response
            .ports
            .iter()
            .filter(|port| port.guide.is_none())
            .map(|port| &port.terminal);
        let sources = response
            .feeds
            .iter()
            .chain(&response.currents)
            .chain(lumped);
        let supplied = sources
            .map(|terminal| power(terminal, frequency))
            .sum::<Result<f64, PostError>>()?;
        let escaped = flux(
            &Total(&response.surface, response.incident.as_ref()),
            enclosure,
            frequency,
        )?;
        let mut scale = if response.driven_port.is_some() {
            1.0
        } else {
            supplied.abs()
        };
        for terminal in drivers(response).filter(|_| response.driven_port.is_none()) {
            // A nearly reactive load takes next to nothing, and no more can be asked of its balance.
            scale = scale.max(
                0.01 * (terminal.voltage.at(frequency)? * terminal.current.at(frequency)?).norm(),
            );
        }
        for wave in response
            .incident
            .iter()
            .flat_map(|incident| &incident.direct)
        {
            if !wave.is_plane() {
                return Err(inapplicable("a beam is fed throughout the domain"));
            }
            let size = enclosure.bounds.size();
            scale += wave.electric.norm_squared() / (2.0 * Z0)
                * size.product()
                * wave.travel.abs().component_div(&size).sum();
        }
        Ok(Balance {
            supplied,
            escaped,
            absorbed: absorbed(response, frequency)?,
            scale,
        })
    }

    /// The power that is unaccounted for, as a share of the scale.
    pub fn error(&self) -> f64 {
        (self.supplied - self.escaped - self.absorbed).abs() / self.scale.max(f64::MIN_POSITIVE)
    }
}

/// The power lost in materials and lumped elements.
pub(crate) fn absorbed(response: &Response, frequency: f64) -> Result<f64, PostError> {
    let unknown = PostError::NotApplicable {
        figure: "absorbed power",
        reason: "the lossy materials were too large to record",
    };
    let parts = response.lossy.as_ref().ok_or(unknown)?.0.iter();
    let materials =
        parts.map(|part| Ok(Near::new(part, response.incident.as_ref()).loss(frequency)?));
    materials
        .chain(response.loads.iter().map(|load| power(load, frequency)))
        .sum()
}
