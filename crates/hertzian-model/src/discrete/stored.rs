//! A discretisation as bytes, for checkpoints of format 2.
//!
//! All that follows from meshing and sampling is stored: the lines, the media, the metal, the drives and the taps.
//! What follows from those and the model is made again.

use std::io::{self, Read, Write};
use std::time::Instant;

use hertzian_core::StepError;
use hertzian_core::checkpoint::{CheckpointError, Stored};
use hertzian_core::team::Team;
use hertzian_mesh::{Axis, Grid, Lines};

use super::{Discretization, Slab};
use crate::geometry::solid::Solid;
use crate::monitors::{film, regions};
use crate::ports::circuits::Parts;
use crate::ports::incident;
use crate::ports::taps::Taps;
use crate::sampling::{Conductors, Lattice, Media, Scene};
use crate::{Model, ModelError, NarrowestCell};

/// What was read.
struct Contents {
    lattice: Lattice,
    slab: Option<Slab>,
    narrowest: [NarrowestCell; 3],
    light_path: f64,
    media: Media,
    conductors: Conductors,
    parts: Parts,
    taps: Taps,
    warnings: Vec<String>,
}

hertzian_core::stored_fields!(NarrowestCell {
    axis,
    width,
    position,
    cause
});

impl Stored for Slab {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.axis.write(out)?;
        [self.planes.start, self.planes.end, self.reach].write(out)
    }

    fn read(input: &mut dyn Read) -> io::Result<Slab> {
        let (axis, [start, end, reach]) = <(Axis, [usize; 3])>::read(input)?;
        Ok(Slab::new(axis, start..end, reach))
    }
}

impl Discretization {
    pub(super) fn store(&self, out: &mut dyn Write) -> io::Result<()> {
        for axis in Axis::ALL {
            let cells = self.lattice.interior.range(axis);
            let nodes = &self.grid().lines(axis).nodes()[cells.start..=cells.end];
            Stored::write_all(nodes, out)?;
        }
        self.slab.write(out)?;
        for cell in &self.narrowest {
            cell.write(out)?;
        }
        self.light_path.write(out)?;
        self.media.store(out)?;
        self.conductors.store(out)?;
        self.parts.store(out)?;
        self.taps.write(out)?;
        self.warnings.write(out)
    }

    /// The discretisation that [`Discretization::store`] wrote, of a model with the same identity.
    pub(super) fn restore<E: From<StepError> + From<ModelError> + ToString>(
        model: &Model,
        mut bytes: &[u8],
        team: &dyn Team,
    ) -> Result<Discretization, E> {
        let start = Instant::now();
        model.validate()?;
        let contents = Contents::read(model, &mut bytes).map_err(CheckpointError::from);
        let Contents {
            lattice,
            slab,
            narrowest,
            light_path,
            media,
            conductors,
            mut parts,
            taps,
            warnings,
        } = team.agree(contents.map_err(StepError::from))?;
        if let Some(together) = parts.excitations.first_mut() {
            together.incident = incident::field(model, &lattice)?;
        }
        let driven = parts.excitations.iter().any(|one| !one.is_silent());
        let (frequencies, field_frequencies) = model.recorded_frequencies();
        let enclosure =
            regions::enclosure(&lattice, &parts).filter(|_| model.initial_fields.is_empty());
        // Ranks that each hold the whole grid find the same regions together as alone.
        let plan = regions::plan(
            model,
            &lattice,
            &media,
            enclosure.as_ref(),
            field_frequencies.len(),
            team,
        )?;
        Ok(Discretization {
            model: model.clone(),
            own_taps: taps.within(lattice.window.own),
            slab,
            films: film::plan(model, &lattice)?,
            lattice,
            media,
            conductors,
            light_path,
            narrowest,
            waveform: model.drive_waveform(driven)?,
            frequencies,
            field_frequencies,
            parts,
            taps,
            enclosure,
            regions: plan.regions,
            losses_recorded: plan.losses_recorded,
            warnings,
            seconds: start.elapsed().as_secs_f64(),
            resumed: true,
        })
    }
}

impl Contents {
    fn read(model: &Model, input: &mut dyn Read) -> io::Result<Contents> {
        let [x, y, z] = <[Vec<f64>; 3]>::read(input)?.map(Lines::new);
        let mut lattice = x
            .and_then(|x| Grid::new([x, y?, z?]))
            .and_then(|grid| Lattice::new(&grid, model.boundary))
            .map_err(io::Error::other)?;
        let slab = Option::<Slab>::read(input)?;
        if let Some(slab) = &slab {
            lattice.window = slab.window(model, &lattice);
        }
        let narrowest = [
            Stored::read(input)?,
            Stored::read(input)?,
            Stored::read(input)?,
        ];
        let light_path = f64::read(input)?;
        let media = Media::restore(&lattice.grid, input)?;
        let solids: Vec<Solid> = model.objects.iter().map(Solid::new).collect();
        let conductors = Conductors::restore(&Scene::new(model, &solids, &lattice), input)?;
        Ok(Contents {
            lattice,
            slab,
            narrowest,
            light_path,
            media,
            conductors,
            parts: Parts::restore(model, input)?,
            taps: Stored::read(input)?,
            warnings: Stored::read(input)?,
        })
    }
}
