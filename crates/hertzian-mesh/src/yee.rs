//! Names for the samples of the Yee lattice.

use std::fmt;

use crate::Axis;

/// The electric or the magnetic field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Field {
    /// E, on the edges of the grid.
    Electric,
    /// H, through its faces.
    Magnetic,
}

impl Field {
    /// Both fields, the electric first.
    pub const ALL: [Field; 2] = [Field::Electric, Field::Magnetic];

    /// 0 or 1.
    #[inline]
    pub const fn index(self) -> usize {
        self as usize
    }

    /// The other field.
    #[inline]
    pub const fn dual(self) -> Field {
        Self::ALL[1 - self.index()]
    }

    /// The x, y and z components of this field.
    pub fn components(self) -> [Component; 3] {
        Axis::ALL.map(|axis| Component::new(self, axis))
    }
}

/// One of the six Cartesian field components.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Component {
    /// Which field.
    pub field: Field,
    /// The direction it points in.
    pub axis: Axis,
}

impl Component {
    /// Ex, at (i + ½, j, k).
    pub const EX: Component = Component::new(Field::Electric, Axis::X);
    /// Ey, at (i, j + ½, k).
    pub const EY: Component = Component::new(Field::Electric, Axis::Y);
    /// Ez, at (i, j, k + ½).
    pub const EZ: Component = Component::new(Field::Electric, Axis::Z);
    /// Hx, at (i, j + ½, k + ½).
    pub const HX: Component = Component::new(Field::Magnetic, Axis::X);
    /// Hy, at (i + ½, j, k + ½).
    pub const HY: Component = Component::new(Field::Magnetic, Axis::Y);
    /// Hz, at (i + ½, j + ½, k).
    pub const HZ: Component = Component::new(Field::Magnetic, Axis::Z);
    /// All six, in the order of [`Component::index`].
    pub const ALL: [Component; 6] = [Self::EX, Self::EY, Self::EZ, Self::HX, Self::HY, Self::HZ];

    /// The component of a field along an axis.
    pub const fn new(field: Field, axis: Axis) -> Component {
        Component { field, axis }
    }

    /// 0 to 5: by field, then by axis.
    #[inline]
    pub const fn index(self) -> usize {
        3 * self.field.index() + self.axis.index()
    }

    /// Whether the samples lie at cell centres along `axis`, rather than at nodes.
    pub const fn is_centered(self, axis: Axis) -> bool {
        (self.axis.index() == axis.index()) == matches!(self.field, Field::Electric)
    }

    /// The sample of this component with the given x, y and z indices.
    pub const fn at(self, index: [usize; 3]) -> Sample {
        Sample {
            component: self,
            index,
        }
    }
}

impl fmt::Display for Component {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", ["E", "H"][self.field.index()], self.axis)
    }
}

/// One unknown of the lattice: an edge's electric field or a face's magnetic field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Sample {
    /// Which component.
    pub component: Component,
    /// Its indices along x, y and z: of a cell where the component is centred, else of a node.
    pub index: [usize; 3],
}

impl Sample {
    /// The four samples of the other field that circle this one.
    ///
    /// Each comes with the axis along which it is displaced and its sign in a right-handed circulation.
    /// They are in pairs, the lower of a pair first. Around an edge on the outside of a grid some lie beyond
    /// it; an index below zero is given as `usize::MAX`.
    pub fn circulation(self) -> [(Sample, Axis, f64); 4] {
        let Component { field, axis } = self.component;
        let [_, v, w] = axis.cyclic();
        let neighbor = |along: Axis, across: Axis, step: usize, sign: f64| {
            let mut index = self.index;
            let place = &mut index[across.index()];
            *place = place
                .wrapping_add(step)
                .wrapping_sub(usize::from(field == Field::Electric));
            (Component::new(field.dual(), along).at(index), across, sign)
        };
        [
            neighbor(w, v, 0, -1.0),
            neighbor(w, v, 1, 1.0),
            neighbor(v, w, 0, 1.0),
            neighbor(v, w, 1, -1.0),
        ]
    }
}

impl std::hash::Hash for Sample {
    #[inline]
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        let ([i, j, k], Component { field, axis }) = (self.index, self.component);
        [field.index(), i, j, k, axis.index()]
            .into_iter()
            .for_each(|number| state.write_usize(number));
    }
}

impl fmt::Display for Sample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{:?}", self.component, self.index)
    }
}
