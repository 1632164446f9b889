//! The description of a board, and the way from it to the parts of a model.

use std::path::PathBuf;

use hertzian_model::{Bounds, Element, FieldRegion, Material, Model, Object, Port};

use crate::error::{BoardError, Result, fail};
use crate::geometry::{Rect, Xy};
use crate::layout::Layout;
use crate::walls::Walls;
use crate::{BoardPort, Layer, Parts, limits, load, objects, parts, ports};

/// The conductivity of annealed copper, S/m.
const COPPER: f64 = 5.8e7;

/// A printed circuit board: its files, its stack-up and its ports. Lengths are in metres.
///
/// Nothing is read or checked until [`Board::build`]. A path such as `plots.zip/top.gbr` leads into the zip.
#[derive(Clone, Debug, PartialEq)]
pub struct Board {
    pub(crate) folder: PathBuf,
    pub(crate) kicad: Option<PathBuf>,
    pub(crate) layers: Vec<Layer>,
    pub(crate) outline: Option<PathBuf>,
    pub(crate) drills: Vec<(PathBuf, Xy)>,
    region: Option<Rect>,
    metal: Material,
    parts: Parts,
    currents: bool,
    ports: Vec<BoardPort>,
}

impl Board {
    /// A board of Gerber files, which the layers name from the top.
    pub fn gerber(layers: impl Into<Vec<Layer>>) -> Board {
        Board {
            folder: PathBuf::new(),
            kicad: None,
            layers: layers.into(),
            outline: None,
            drills: Vec::new(),
            region: None,
            metal: Material::conductor(COPPER).named("copper"),
            parts: Parts::None,
            currents: true,
            ports: Vec::new(),
        }
    }

    /// The board in a `.kicad_pcb` file, with that file's stack-up, outline and holes.
    pub fn kicad(path: impl Into<PathBuf>) -> Board {
        Board {
            kicad: Some(path.into()),
            ..Board::gerber([])
        }
    }

    /// Sets the folder that all paths are relative to.
    #[must_use]
    pub fn in_folder(mut self, folder: impl Into<PathBuf>) -> Board {
        self.folder = folder.into();
        self
    }

    /// Sets the stack-up, from the top. It may leave out the layers beyond a plane.
    #[must_use]
    pub fn with_layers(mut self, layers: impl Into<Vec<Layer>>) -> Board {
        self.layers = layers.into();
        self
    }

    /// Sets the Gerber file of the outline. Without one it is KiCad's `Edge.Cuts`, or else the bounds of the copper.
    #[must_use]
    pub fn with_outline(mut self, path: impl Into<PathBuf>) -> Board {
        self.outline = Some(path.into());
        self
    }

    /// Adds the holes of an Excellon or Gerber file, shifted by an offset.
    #[must_use]
    pub fn with_drills(mut self, path: impl Into<PathBuf>, offset: [f64; 2]) -> Board {
        self.drills.push((path.into(), offset.into()));
        self
    }

    /// Keeps only a rectangle of the board. Whatever its sides cut runs on into the PML.
    #[must_use]
    pub fn with_region(mut self, min: [f64; 2], max: [f64; 2]) -> Board {
        self.region = Some(Rect {
            min: min.into(),
            max: max.into(),
        });
        self
    }

    /// Sets the metal of the copper and the vias, such as one with roughness. The default is smooth copper.
    #[must_use]
    pub fn with_metal(mut self, metal: Material) -> Board {
        self.metal = metal;
        self
    }

    /// Chooses the resistors, capacitors and inductors that become elements.
    #[must_use]
    pub fn with_parts(mut self, parts: Parts) -> Board {
        self.parts = parts;
        self
    }

    /// Sets whether the field around each layer of copper is recorded, which gives its surface current. By default it
    /// is, if the model has field frequencies.
    #[must_use]
    pub fn with_currents(mut self, currents: bool) -> Board {
        self.currents = currents;
        self
    }

    /// Adds a port.
    #[must_use]
    pub fn with_port(mut self, port: BoardPort) -> Board {
        self.ports.push(port);
        self
    }

    /// Reads the files, and makes the board's objects, ports and elements for a model.
    ///
    /// The model's frequencies, walls, domain and objects decide how far the leads of ports run, so give those first.
    ///
    /// # Errors
    /// A file cannot be read, has a fault or is beyond a limit; or the description does not fit the files.
    pub fn build(&self, model: &Model) -> Result<Built, BoardError> {
        self.validate()?;
        let mut layout = Layout::new(load::design(self)?, self.region)?;
        let mut walls = Walls::new(model, &layout);
        let ports = ports::place(&self.ports, &mut layout, &mut walls)?;
        let elements = parts::fit(&self.parts, &self.ports, &mut layout)?;
        walls.run_on(&mut layout);
        let objects = objects::of(&layout, &self.metal);
        let has_currents = self.currents && !model.field_frequencies.is_empty();
        Ok(Built {
            near_fields: if has_currents {
                objects::copper_regions(&layout)
            } else {
                Vec::new()
            },
            domain: walls.domain(&layout, &objects, &ports),
            objects,
            ports,
            elements,
            warnings: layout.warnings,
            notes: layout.notes,
        })
    }

    fn validate(&self) -> Result<()> {
        if self.metal.metal.is_none() {
            fail!("the board's `metal` must be a material that is a metal");
        }
        let is_near = |point: Xy| point.iter().all(|x| x.abs() <= limits::REACH);
        if let Some(Rect { min, max }) = self.region
            && !(is_near(min) && is_near(max) && min < max)
        {
            let reach = limits::REACH;
            fail!(
                "the region's `min` must be below its `max`, and both within {reach} m of the origin"
            );
        }
        if !self.drills.iter().all(|drill| is_near(drill.1)) {
            fail!(
                "the offset of a drill file must be within {} m",
                limits::REACH
            );
        }
        Ok(())
    }
}

/// What a board adds to a model.
#[derive(Clone, Debug)]
pub struct Built {
    objects: Vec<Object>,
    ports: Vec<Port>,
    elements: Vec<Element>,
    near_fields: Vec<FieldRegion>,
    domain: Option<Bounds>,
    warnings: Vec<String>,
    notes: Vec<String>,
}

impl Built {
    /// The laminate, the masks, each connected piece of copper, and the vias.
    pub fn objects(&self) -> &[Object] {
        &self.objects
    }

    /// The ports, in the order of the board's.
    pub fn ports(&self) -> &[Port] {
        &self.ports
    }

    /// The elements that stand for parts.
    pub fn elements(&self) -> &[Element] {
        &self.elements
    }

    /// The regions that record the surface current of each layer.
    pub fn near_fields(&self) -> &[FieldRegion] {
        &self.near_fields
    }

    /// The domain that a region needs, if the model had none.
    pub fn domain(&self) -> Option<Bounds> {
        self.domain
    }

    /// What was assumed, changed or left out.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Where each port and element was put, in words.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The model with the board after its own objects, ports, elements and regions.
    pub fn add_to(self, mut model: Model) -> Model {
        model.objects.extend(self.objects);
        model.ports.extend(self.ports);
        model.elements.extend(self.elements);
        model.near_fields.extend(self.near_fields);
        model.domain = model.domain.or(self.domain);
        model
    }
}
