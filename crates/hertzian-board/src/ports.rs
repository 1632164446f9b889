//! Ports that are given by a pad or by a point on a trace.

mod pad;
mod trace;

use hertzian_model::{Axis, Gap, Point, Port, Side};

use crate::error::{BoardError, Result, listed, quoted};
use crate::geometry::{Rect, Xy};
use crate::layout::Layout;
use crate::nets::Nets;
use crate::walls::Walls;

/// A port on a board. It refers to 50 Ω unless another impedance is set.
#[derive(Clone, Debug, PartialEq)]
pub struct BoardPort {
    name: String,
    impedance: f64,
    pair: Option<usize>,
    place: Place,
}

#[derive(Clone, Debug, PartialEq)]
enum Place {
    Pad(String),
    Trace(TracePoint),
}

#[derive(Clone, Debug, PartialEq)]
struct TracePoint {
    at: Xy,
    axis: Axis,
    toward: Side,
    layer: CopperLayer,
}

/// One of the layers of copper in a stack-up.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CopperLayer {
    /// By its place among them, from 1 at the top.
    Number(usize),
    /// By KiCad's name, or by that of its Gerber file.
    Named(String),
}

impl CopperLayer {
    /// The top layer.
    pub const TOP: CopperLayer = CopperLayer::Number(1);

    fn index(&self, layout: &Layout) -> Result<usize> {
        let names: Vec<&str> = layout.copper.iter().map(|l| l.name.as_str()).collect();
        let (found, shown) = match self {
            CopperLayer::Number(n) => {
                (n.checked_sub(1).filter(|&n| n < names.len()), n.to_string())
            }
            CopperLayer::Named(name) => {
                let file = name.rsplit(['/', '\\']).next().unwrap_or_default();
                (
                    names.iter().position(|own| own.eq_ignore_ascii_case(file)),
                    quoted(name),
                )
            }
        };
        found.ok_or_else(|| {
            BoardError::new(format!("there is no layer {shown} of copper")).with_help(format!(
                "from 1 at the top, the stack-up has {}",
                listed(&names)
            ))
        })
    }
}

impl BoardPort {
    fn new(place: Place) -> BoardPort {
        BoardPort {
            name: String::new(),
            impedance: 50.0,
            pair: None,
            place,
        }
    }

    /// A lumped port from a pad, such as "J1.1", to the return conductor under or beside it. It has the pad's name.
    pub fn pad(name: impl Into<String>) -> BoardPort {
        let name = name.into();
        BoardPort::new(Place::Pad(name.clone())).named(name)
    }

    /// A line port on the trace at a point, with its reference plane there. It points along x or y, towards the side
    /// on which the circuit lies. What lies behind it on that trace plays no part.
    pub fn trace(at: [f64; 2], axis: Axis, toward: Side, layer: CopperLayer) -> BoardPort {
        BoardPort::new(Place::Trace(TracePoint {
            at: at.into(),
            axis,
            toward,
            layer,
        }))
    }

    /// Sets the name.
    #[must_use]
    pub fn named(mut self, name: impl Into<String>) -> BoardPort {
        self.name = name.into();
        self
    }

    /// Sets the impedance, Ω.
    #[must_use]
    pub fn with_impedance(mut self, impedance: f64) -> BoardPort {
        self.impedance = impedance;
        self
    }

    /// Makes this the positive side of a differential pair with the port that has an index in the finished model.
    #[must_use]
    pub fn paired_with(mut self, negative: usize) -> BoardPort {
        self.pair = Some(negative);
        self
    }

    /// Whether the port is on a pad of a part, which it then stands for.
    pub(crate) fn is_on(&self, part: &str) -> bool {
        let Place::Pad(name) = &self.place else {
            return false;
        };
        name.rsplit_once('.')
            .is_some_and(|(own, _)| own.eq_ignore_ascii_case(part))
    }
}

/// Makes a model's ports of a board's, and gives traces their leads.
pub(crate) fn place(
    ports: &[BoardPort],
    layout: &mut Layout,
    walls: &mut Walls,
) -> Result<Vec<Port>> {
    let mut lines = Vec::new();
    for (index, port) in ports.iter().enumerate() {
        if let Place::Trace(point) = &port.place {
            lines.push(trace::Line::find(layout, point, index).map_err(|e| e.of_port(index))?);
        }
    }
    let mut placed = trace::connect(&lines, layout, walls)?;
    let mut nets = None;
    for (index, port) in ports.iter().enumerate() {
        if let Place::Pad(name) = &port.place {
            let nets = nets.get_or_insert_with(|| Nets::new(layout));
            placed.insert(
                index,
                pad::connect(name, layout, nets).map_err(|e| e.of_port(index))?,
            );
        }
    }
    let mut finished = Vec::new();
    for (n, (port, (made, note))) in ports.iter().zip(placed).enumerate() {
        layout.notes.push(format!("port {}: {note}", n + 1));
        let mut made = made.named(&port.name).with_impedance(port.impedance);
        made.pair = port.pair;
        finished.push(made);
    }
    Ok(finished)
}

/// A port, and where it is in words.
type Placed = (Port, String);

fn raised(point: Xy, z: f64) -> Point {
    Point::new(point.x, point.y, z)
}

/// A lumped port over a line in the plane, from a return conductor up or down to a signal layer.
fn vertical(layout: &Layout, line: Rect, signal: usize, plane: usize) -> Port {
    let [from, to] = layout.facing(plane, signal);
    Port::lumped(Gap::between(
        Axis::Z,
        raised(line.min, from),
        raised(line.max, to),
    ))
}

/// The gap in a layer from one coordinate of an axis to another, over a range across it.
pub(crate) fn level_gap(
    layout: &Layout,
    layer: usize,
    axis: usize,
    ends: [f64; 2],
    across: [f64; 2],
) -> Gap {
    let corner = |n: usize| {
        raised(
            crate::geometry::point_on(axis, ends[n], across[n]),
            layout.seat(layer),
        )
    };
    Gap::between(Axis::ALL[axis], corner(0), corner(1))
}
