//! Sampled media and metal as bytes, for checkpoints of format 2.

use std::io::{self, Read, Write};
use std::sync::Arc;

use hertzian_core::checkpoint::Stored;
use hertzian_mesh::{Axis, Block, Component, Field, Grid};
use rustc_hash::FxHashMap;

use super::{Conductors, Media, Palette, RowMap, Scene};
use crate::{Medium, Pole};

hertzian_core::stored_fields!(Medium {
    relative,
    conductivity,
    poles
});

/// As its kind and three numbers.
impl Stored for Pole {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        match *self {
            Pole::Debye {
                strength,
                relaxation_time,
            } => (0_u8, [strength, relaxation_time, 0.0]),
            Pole::Drude {
                plasma_frequency,
                collision_frequency,
            } => (1, [plasma_frequency, collision_frequency, 0.0]),
            Pole::Lorentz {
                strength,
                frequency,
                linewidth,
            } => (2, [strength, frequency, linewidth]),
        }
        .write(out)
    }

    fn read(input: &mut dyn Read) -> io::Result<Pole> {
        match <(u8, [f64; 3])>::read(input)? {
            (0, [strength, relaxation_time, _]) => Ok(Pole::Debye {
                strength,
                relaxation_time,
            }),
            (1, [plasma_frequency, collision_frequency, _]) => Ok(Pole::Drude {
                plasma_frequency,
                collision_frequency,
            }),
            (2, [strength, frequency, linewidth]) => Ok(Pole::Lorentz {
                strength,
                frequency,
                linewidth,
            }),
            _ => Err(damaged()),
        }
    }
}

impl Media {
    /// Writes the palette beyond vacuum and perfect metal, then the six maps.
    pub fn store(&self, out: &mut dyn Write) -> io::Result<()> {
        let palette = &self.palette;
        let count = palette.media.len() as u32;
        count.write(out)?;
        for id in Palette::PERFECT + 1..count {
            palette.medium(id).write(out)?;
            (palette.density(id), palette.material_id(id)).write(out)?;
        }
        self.maps.iter().try_for_each(|map| write_map(map, out))
    }

    pub fn restore(grid: &Grid, input: &mut dyn Read) -> io::Result<Media> {
        let mut palette = Palette::new(&[], [1.0; 2]);
        let count = u32::read(input)?;
        for id in Palette::PERFECT + 1..count {
            let medium = Medium::read(input)?;
            let (density, material) = <(f32, u32)>::read(input)?;
            if material > id {
                return Err(damaged());
            }
            palette.push(medium, density.into());
            palette.set_material_id(id, material);
        }
        let maps = read_maps(Component::ALL, grid, count, input)?;
        Ok(Media { maps, palette })
    }
}

impl Conductors {
    /// Writes which object covers each edge. Nothing else of the metal is needed once the media are finished.
    pub fn store(&self, out: &mut dyn Write) -> io::Result<()> {
        self.labels.iter().try_for_each(|map| write_map(map, out))
    }

    pub fn restore(scene: &Scene, input: &mut dyn Read) -> io::Result<Conductors> {
        let edges = Field::Electric.components();
        let count = scene.objects.len() as u32 + 1;
        let labels = read_maps(edges, &scene.lattice.grid, count, input)?;
        Ok(Conductors::new(scene, labels))
    }
}

/// Writes the distinct rows, and then which of them lies at each x and y.
fn write_map(map: &RowMap, out: &mut dyn Write) -> io::Result<()> {
    let mut rows: Vec<&[u32]> = Vec::new();
    let mut numbers: FxHashMap<*const u32, u32> = FxHashMap::default();
    let mut places = Vec::new();
    for [i, j, _] in Block::whole(map.shape())
        .with_range(Axis::Z, 0..1)
        .indices()
    {
        let row = map.row(i, j);
        let number = numbers.entry(row.as_ptr()).or_insert_with(|| {
            rows.push(row);
            rows.len() as u32 - 1
        });
        places.push(*number);
    }
    rows.len().write(out)?;
    for row in rows {
        write_runs(row, out)?;
    }
    write_runs(&places, out)
}

/// The maps of some components, whose values lie below `limit`.
fn read_maps<const N: usize>(
    components: [Component; N],
    grid: &Grid,
    limit: u32,
    input: &mut dyn Read,
) -> io::Result<[RowMap; N]> {
    let mut maps = Vec::new();
    for shape in components.map(|component| grid.shape(component)) {
        let rows = (0..u64::read(input)?)
            .map(|_| read_runs(shape[2], limit, input).map(Arc::from))
            .collect::<io::Result<Vec<Arc<[u32]>>>>()?;
        let places = read_runs(shape[0] * shape[1], rows.len() as u32, input)?;
        let placed = places.into_iter().map(|n| rows[n as usize].clone());
        maps.push(RowMap::from_rows(shape, placed.collect()));
    }
    maps.try_into().map_err(|_| damaged())
}

/// Run-length coding: each value with the number of times that it repeats.
fn write_runs(values: &[u32], out: &mut dyn Write) -> io::Result<()> {
    values
        .chunk_by(|a, b| a == b)
        .flat_map(|run| run.chunks(u32::MAX as usize))
        .try_for_each(|run| (run[0], run.len() as u32).write(out))
}

fn read_runs(length: usize, limit: u32, input: &mut dyn Read) -> io::Result<Vec<u32>> {
    let mut values = Vec::new();
    while values.len() < length {
        let (value, repeats) = <(u32, u32)>::read(input)?;
        let end = values.len() + repeats as usize;
        if value >= limit || end > length {
            return Err(damaged());
        }
        values.resize(end, value);
    }
    Ok(values)
}

fn damaged() -> io::Error {
    io::Error::other("its media do not fit its grid")
}
