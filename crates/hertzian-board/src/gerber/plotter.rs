//! Gerber's graphics state, and the draws, arcs, flashes, regions and blocks that it makes.

use std::collections::HashMap;
use std::f64::consts::{FRAC_PI_2, TAU};
use std::mem::take;
use std::rc::Rc;

use nalgebra::Matrix2;

use super::Image;
use super::aperture::Aperture;
use crate::design::Pad;
use crate::error::{BoardError, Result, fail};
use crate::geometry::{Area, Drawing, MM, Polarity, Transform, Xy, curves, place};
use crate::limits;
use crate::numbers::within_reach;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Interpolation {
    Linear,
    Clockwise,
    Counterclockwise,
}

/// What becomes of a block when it is closed.
enum Purpose {
    Aperture(usize),
    Repeat { counts: [usize; 2], step: Xy },
}

pub(super) struct Plotter {
    /// The innermost open block, or else the file's image.
    pub image: Image,
    pub interpolation: Interpolation,
    /// Whether G74 holds, and not G75, if either was given.
    pub single_quadrant: Option<bool>,
    pub polarity: Polarity,
    /// Whether apertures are mirrored in x and in y.
    pub mirror: [bool; 2],
    /// The apertures' rotation, in degrees.
    pub rotation: f64,
    pub scale: f64,
    /// The part and the number of the pad that a flash makes.
    pub pad: Option<[String; 2]>,
    pub net: String,
    position: Xy,
    /// The stroke or the contour that is being drawn.
    path: Vec<Xy>,
    in_region: bool,
    apertures: HashMap<usize, Rc<Aperture>>,
    /// The corners that apertures and centre lines hold.
    stored_corners: usize,
    aperture: Option<Rc<Aperture>>,
    /// The open blocks, each with the image that it interrupted.
    blocks: Vec<(Purpose, Image)>,
}

impl Default for Plotter {
    fn default() -> Plotter {
        Plotter {
            image: Image::default(),
            interpolation: Interpolation::Linear,
            single_quadrant: None,
            polarity: Polarity::Dark,
            mirror: [false; 2],
            rotation: 0.0,
            scale: 1.0,
            pad: None,
            net: String::new(),
            position: Xy::zeros(),
            path: Vec::new(),
            in_region: false,
            apertures: HashMap::new(),
            stored_corners: 0,
            aperture: None,
            blocks: Vec::new(),
        }
    }
}

impl Plotter {
    pub fn position(&self) -> Xy {
        self.position
    }

    fn store(&mut self, corners: usize) -> Result<()> {
        self.stored_corners += corners;
        if self.stored_corners > limits::CORNERS {
            fail!("a layer has more than {} corners", limits::CORNERS);
        }
        Ok(())
    }

    pub fn define(&mut self, number: usize, aperture: Aperture) -> Result<()> {
        self.store(aperture.drawing.corner_count())?;
        self.apertures.insert(number, Rc::new(aperture));
        Ok(())
    }

    pub fn select(&mut self, number: usize) -> Result<()> {
        if !self.in_region {
            self.lift()?;
        }
        let Some(aperture) = self.apertures.get(&number) else {
            fail!("the aperture D{number} is not defined");
        };
        self.aperture = Some(Rc::clone(aperture));
        Ok(())
    }

    fn aperture(&self) -> Result<Rc<Aperture>> {
        let aperture = self.aperture.clone();
        aperture.ok_or_else(|| BoardError::new("something is drawn before an aperture is chosen"))
    }

    /// Mirrors, turns and scales an aperture, and puts it at a point.
    fn placement(&self, at: Xy) -> Transform {
        let signs = self.mirror.map(|flip| if flip { -1.0 } else { 1.0 });
        let mut placement = Transform::new(self.rotation, at);
        placement.linear *= Matrix2::from_diagonal(&Xy::from(signs)) * self.scale;
        placement
    }

    pub fn set_region_mode(&mut self, in_region: bool) -> Result<()> {
        self.lift()?;
        self.in_region = in_region;
        Ok(())
    }

    pub fn move_to(&mut self, target: Xy) -> Result<()> {
        if self.in_region || target != self.position {
            self.lift()?;
        }
        within_reach(target.amax())?;
        self.position = target;
        Ok(())
    }

    pub fn draw_to(&mut self, target: Xy, center_offset: Xy) -> Result<()> {
        within_reach(target.amax())?;
        if !self.in_region {
            self.aperture()?;
        }
        let points = match self.interpolation {
            Interpolation::Linear => vec![self.position, target],
            _ => self.arc(target, center_offset)?,
        };
        self.store(points.len())?;
        self.path.pop();
        self.path.extend(points);
        self.position = target;
        Ok(())
    }

    fn arc(&self, end: Xy, offset: Xy) -> Result<Vec<Xy>> {
        let start = self.position;
        if offset == Xy::zeros() {
            return Ok(vec![start, end]);
        }
        let clockwise = self.interpolation == Interpolation::Clockwise;
        let sweep = |center: Xy| curves::sweep(center, start, end, clockwise);
        let misfit = |center: Xy| ((start - center).norm() - (end - center).norm()).abs();
        let fits = |center: &Xy| misfit(*center) < 0.05 * MM + 0.05 * offset.norm();
        let signed = start + offset;
        if self.single_quadrant != Some(true) && fits(&signed) {
            let whole_turn = if clockwise { -TAU } else { TAU };
            let sweep = if start == end {
                whole_turn
            } else {
                sweep(signed)
            };
            return Ok(curves::arc_to(signed, start, end, sweep));
        }
        // In single-quadrant mode the offsets have no signs, and the arc turns by 90° at most.
        let center = [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]]
            .into_iter()
            .map(|signs| start + offset.component_mul(&Xy::from(signs)))
            .filter(|&center| fits(&center) && sweep(center).abs() < 1.1 * FRAC_PI_2)
            .min_by(|&a, &b| misfit(a).total_cmp(&misfit(b)));
        match center {
            Some(center) if self.single_quadrant != Some(false) => {
                Ok(curves::arc_to(center, start, end, sweep(center)))
            }
            _ => fail!("the arc to {} does not fit its centre", place(end)),
        }
    }

    /// Ends the present stroke or contour, and draws it.
    pub fn lift(&mut self) -> Result<()> {
        let path = take(&mut self.path);
        if path.is_empty() {
            return Ok(());
        }
        if self.in_region {
            let shape = Area::polygon(&path);
            self.image.contours.push(path);
            return self.image.drawing.draw(self.polarity, shape);
        }
        let aperture = self.aperture()?;
        let width = within_reach(aperture.diameter.unwrap_or(0.0) * self.scale)?;
        if aperture.diameter.is_some() {
            let stroke = Area::stroke(&path, width);
            self.image.drawing.draw(self.polarity, stroke)?;
        } else {
            // Any other aperture that draws is convex, so each step covers the hull of its two ends.
            let pen = aperture.drawing.image(None);
            for step in path.windows(2) {
                let ends = step.iter().map(|&end| self.placement(end));
                let corners = ends.flat_map(|end| pen.corners().map(move |p| end.apply(p)));
                let swept = Area::simple(&curves::hull(corners.collect()));
                self.image.drawing.draw(self.polarity, swept)?;
            }
        }
        self.image.strokes.push((path, width));
        Ok(())
    }

    pub fn flash(&mut self, at: Xy) -> Result<()> {
        if self.in_region {
            fail!("a flash is not allowed inside a region");
        }
        self.lift()?;
        self.move_to(at)?;
        let aperture = self.aperture()?;
        let placement = self.placement(at);
        stamp(
            &mut self.image.drawing,
            &aperture.drawing,
            &placement,
            self.polarity,
        )?;
        if self.polarity == Polarity::Clear {
            return Ok(());
        }
        let diameter = aperture.diameter.map(|diameter| diameter * self.scale);
        self.image.flashes.push((at, diameter));
        if let Some([part, number]) = self.pad.clone() {
            self.image.pads.push(Pad {
                part,
                number,
                net: self.net.clone(),
                center: at,
                shape: aperture.drawing.image(None).transformed(&placement),
                layers: Vec::new(),
            });
        }
        Ok(())
    }

    fn open(&mut self, purpose: Purpose) -> Result<()> {
        if self.blocks.len() >= limits::NESTING {
            fail!("blocks nest deeper than {}", limits::NESTING);
        }
        self.store(self.image.drawing.corner_count() * usize::from(!self.blocks.is_empty()))?;
        self.blocks.push((purpose, take(&mut self.image)));
        Ok(())
    }

    pub fn open_block(&mut self, number: usize) -> Result<()> {
        self.open(Purpose::Aperture(number))
    }

    pub fn close_block(&mut self) -> Result<()> {
        let Some((Purpose::Aperture(number), outer)) = self.blocks.pop() else {
            fail!("%AB closes a block that is not open");
        };
        let block = std::mem::replace(&mut self.image, outer);
        let aperture = Aperture {
            drawing: block.drawing,
            diameter: None,
        };
        self.define(number, aperture)
    }

    /// Ends the present step and repeat, and starts another if it has more than one copy.
    pub fn repeat(&mut self, counts: [usize; 2], step: Xy) -> Result<()> {
        let is_repeat = |block: &mut (Purpose, Image)| matches!(block.0, Purpose::Repeat { .. });
        if let Some((Purpose::Repeat { counts, step }, outer)) = self.blocks.pop_if(is_repeat) {
            let block = std::mem::replace(&mut self.image, outer);
            self.image.negative |= block.negative;
            for n in 0..counts[0] * counts[1] {
                let index = Xy::new((n / counts[1]) as f64, (n % counts[1]) as f64);
                self.copy(&block, index.component_mul(&step))?;
            }
            // Only the first copy keeps the names of its pads.
            self.image.pads.extend(block.pads);
        }
        if counts[0].saturating_mul(counts[1]) > limits::REPEATS {
            fail!("a repeat makes more than {} copies", limits::REPEATS);
        }
        if counts != [1; 2] {
            self.open(Purpose::Repeat { counts, step })?;
        }
        Ok(())
    }

    fn copy(&mut self, block: &Image, shift: Xy) -> Result<()> {
        let placement = Transform::shift(shift);
        let target = &mut self.image.drawing;
        stamp(target, &block.drawing, &placement, Polarity::Dark)?;
        let shifted = |path: &[Xy]| path.iter().map(|point| point + shift).collect();
        for (path, width) in &block.strokes {
            self.store(path.len())?;
            self.image.strokes.push((shifted(path), *width));
        }
        for contour in &block.contours {
            self.store(contour.len())?;
            self.image.contours.push(shifted(contour));
        }
        for &(at, diameter) in &block.flashes {
            self.store(1)?;
            self.image.flashes.push((at + shift, diameter));
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Image> {
        if self.in_region {
            fail!("the file ends inside a region");
        }
        self.lift()?;
        self.repeat([1; 2], Xy::zeros())?;
        if !self.blocks.is_empty() {
            fail!("the file ends inside a block aperture");
        }
        Ok(self.image)
    }
}

/// Copies a drawing into another. Clear polarity exchanges its dark and clear parts.
fn stamp(target: &mut Drawing, source: &Drawing, at: &Transform, polarity: Polarity) -> Result<()> {
    for (own, shape) in source.runs() {
        let combined = if *own == polarity {
            Polarity::Dark
        } else {
            Polarity::Clear
        };
        target.draw(combined, shape.transformed(at))?;
    }
    Ok(())
}
