//! The coordinate axes and the six faces of a box.

use std::fmt;

use crate::Vector;

/// A coordinate axis. Formulas are written for one axis and turned with [`Axis::cyclic`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Axis {
    /// The first axis.
    X,
    /// The second axis.
    Y,
    /// The third axis.
    Z,
}

impl Axis {
    /// The axes in order.
    pub const ALL: [Axis; 3] = [Axis::X, Axis::Y, Axis::Z];

    /// 0, 1 or 2.
    #[inline]
    pub const fn index(self) -> usize {
        self as usize
    }

    /// The following axis in the cycle x, y, z, x.
    pub const fn next(self) -> Axis {
        Self::ALL[(self.index() + 1) % 3]
    }

    /// The preceding axis in the cycle.
    pub const fn previous(self) -> Axis {
        self.next().next()
    }

    /// The right-handed triple that starts with this axis.
    pub const fn cyclic(self) -> [Axis; 3] {
        [self, self.next(), self.previous()]
    }

    /// The unit vector along this axis.
    pub fn unit(self) -> Vector {
        Vector::ith(self.index(), 1.0)
    }
}

impl fmt::Display for Axis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["x", "y", "z"][self.index()])
    }
}

/// One end of an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Side {
    /// Towards falling coordinates.
    Min,
    /// Towards rising coordinates.
    Max,
}

impl Side {
    /// Both ends, the lower first.
    pub const ALL: [Side; 2] = [Side::Min, Side::Max];

    /// 0 or 1.
    #[inline]
    pub const fn index(self) -> usize {
        self as usize
    }

    /// −1 or +1.
    pub const fn sign(self) -> f64 {
        [-1.0, 1.0][self.index()]
    }

    /// The other end.
    pub const fn opposite(self) -> Side {
        Self::ALL[1 - self.index()]
    }
}

/// One of the six faces of a box, and so also one of the six directions along the axes: its outward normal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Face {
    /// The axis normal to the face.
    pub axis: Axis,
    /// The end of that axis.
    pub side: Side,
}

impl Face {
    /// The face whose normal is −x.
    pub const X_MIN: Face = Face::new(Axis::X, Side::Min);
    /// The face whose normal is +x.
    pub const X_MAX: Face = Face::new(Axis::X, Side::Max);
    /// The face whose normal is −y.
    pub const Y_MIN: Face = Face::new(Axis::Y, Side::Min);
    /// The face whose normal is +y.
    pub const Y_MAX: Face = Face::new(Axis::Y, Side::Max);
    /// The face whose normal is −z.
    pub const Z_MIN: Face = Face::new(Axis::Z, Side::Min);
    /// The face whose normal is +z.
    pub const Z_MAX: Face = Face::new(Axis::Z, Side::Max);
    /// All six, in the order of [`Face::index`].
    pub const ALL: [Face; 6] = [
        Self::X_MIN,
        Self::X_MAX,
        Self::Y_MIN,
        Self::Y_MAX,
        Self::Z_MIN,
        Self::Z_MAX,
    ];

    /// The face at one end of an axis.
    pub const fn new(axis: Axis, side: Side) -> Face {
        Face { axis, side }
    }

    /// 0 to 5: by axis, then by side.
    #[inline]
    pub const fn index(self) -> usize {
        2 * self.axis.index() + self.side.index()
    }

    /// The face across the box.
    pub const fn opposite(self) -> Face {
        Face::new(self.axis, self.side.opposite())
    }

    /// The outward unit normal.
    pub fn normal(self) -> Vector {
        self.axis.unit() * self.side.sign()
    }
}

impl fmt::Display for Face {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}_{}", self.axis, ["min", "max"][self.side.index()])
    }
}
