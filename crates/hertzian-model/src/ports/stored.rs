//! Drives, and the taps of each part, as bytes for checkpoints of format 2.

use std::io::{self, Read, Write};

use hertzian_core::checkpoint::Stored;
use hertzian_core::stored_fields;

use super::circuits::{ElementTaps, LineTaps, Parts, PortTaps};
use super::{Drive, DriveKind, Excitation, NonlinearEdge};
use crate::{Circuit, Model, PartKind};

stored_fields!(Drive {
    kind,
    terms,
    delay,
    phase
});
stored_fields!(ElementTaps { voltage, around });
stored_fields!(LineTaps {
    spacing,
    before,
    after
});

impl Stored for DriveKind {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        match self {
            DriveKind::Current => 0_u8,
            DriveKind::Held => 1,
        }
        .write(out)
    }

    fn read(input: &mut dyn Read) -> io::Result<DriveKind> {
        match u8::read(input)? {
            0 => Ok(DriveKind::Current),
            1 => Ok(DriveKind::Held),
            _ => Err(unknown()),
        }
    }
}

impl Stored for PortTaps {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        match self {
            PortTaps::Lumped(tap) => (0_u8, *tap).write(out),
            PortTaps::Guide(guide) => 1_u8.write(out).and_then(|()| guide.write(out)),
        }
    }

    fn read(input: &mut dyn Read) -> io::Result<PortTaps> {
        match u8::read(input)? {
            0 => Stored::read(input).map(PortTaps::Lumped),
            1 => Stored::read(input).map(PortTaps::Guide),
            _ => Err(unknown()),
        }
    }
}

impl Parts {
    /// Writes all but the incident field and the laws of nonlinear elements, which the model gives.
    pub fn store(&self, out: &mut dyn Write) -> io::Result<()> {
        self.excitations.len().write(out)?;
        for excitation in &self.excitations {
            excitation.port.write(out)?;
            excitation.drives.write(out)?;
        }
        self.nonlinear.len().write(out)?;
        for edge in &self.nonlinear {
            (edge.edge, edge.element.index.unwrap_or(0)).write(out)?;
            [edge.voltage, edge.density].write(out)?;
        }
        self.initial.write(out)?;
        self.feeds.write(out)?;
        self.ports.write(out)?;
        self.lines.write(out)?;
        self.elements.write(out)?;
        self.currents.write(out)?;
        self.probes.write(out)?;
        self.line.write(out)
    }

    pub fn restore(model: &Model, input: &mut dyn Read) -> io::Result<Parts> {
        Ok(Parts {
            excitations: (0..u64::read(input)?)
                .map(|_| read_excitation(input))
                .collect::<io::Result<_>>()?,
            nonlinear: (0..u64::read(input)?)
                .map(|_| read_nonlinear_edge(model, input))
                .collect::<io::Result<_>>()?,
            initial: Stored::read(input)?,
            feeds: Stored::read(input)?,
            ports: Stored::read(input)?,
            lines: Stored::read(input)?,
            elements: Stored::read(input)?,
            currents: Stored::read(input)?,
            probes: Stored::read(input)?,
            line: Stored::read(input)?,
        })
    }
}

fn read_excitation(input: &mut dyn Read) -> io::Result<Excitation> {
    Ok(Excitation {
        port: Stored::read(input)?,
        drives: Stored::read(input)?,
        incident: None,
    })
}

fn read_nonlinear_edge(model: &Model, input: &mut dyn Read) -> io::Result<NonlinearEdge> {
    let (edge, index): (_, usize) = Stored::read(input)?;
    let [voltage, density] = Stored::read(input)?;
    let element = model.elements.get(index).ok_or_else(unknown)?;
    let Circuit::Nonlinear(law) = &element.circuit else {
        return Err(unknown());
    };
    Ok(NonlinearEdge {
        edge,
        element: PartKind::Element.nth(index, &element.name),
        law: law.clone(),
        voltage,
        density,
    })
}

fn unknown() -> io::Error {
    io::Error::other("it has a part that the model has not")
}
