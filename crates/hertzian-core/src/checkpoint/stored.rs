//! Values as bytes, for checkpoints and for messages between ranks.

use std::io::{self, Read, Write};

use hertzian_mesh::{Axis, Bounds, Component, Face, Field, Point, Sample};
use num_complex::Complex64;

use crate::{Outcome, Signal};

/// A value that can be written and read back exactly. Numbers are little-endian, and a list starts with its
/// length as a `u64`.
pub trait Stored: Sized {
    /// Writes the value.
    ///
    /// # Errors
    /// The writer fails.
    fn write(&self, out: &mut dyn Write) -> io::Result<()>;

    /// Reads a value.
    ///
    /// # Errors
    /// The bytes end early or are not such a value.
    fn read(input: &mut dyn Read) -> io::Result<Self>;

    /// Writes a slice as the `Vec` of the same items is written.
    ///
    /// # Errors
    /// The writer fails.
    fn write_all(items: &[Self], out: &mut dyn Write) -> io::Result<()> {
        (items.len() as u64).write(out)?;
        items.iter().try_for_each(|item| item.write(out))
    }
}

macro_rules! numbers {
    ($($number:ty),*) => {$(
        impl Stored for $number {
            fn write(&self, out: &mut dyn Write) -> io::Result<()> {
                out.write_all(&self.to_le_bytes())
            }

            fn read(input: &mut dyn Read) -> io::Result<$number> {
                let mut bytes = [0; size_of::<$number>()];
                input.read_exact(&mut bytes).map(|()| <$number>::from_le_bytes(bytes))
            }
        }
    )*};
}

numbers!(u8, u32, u64, f32, f64);

/// Implements [`Stored`](crate::checkpoint::Stored) for a struct, as the listed fields in turn.
#[macro_export]
macro_rules! stored_fields {
    ($name:ty { $($field:ident),* }) => {
        impl $crate::checkpoint::Stored for $name {
            fn write(&self, out: &mut dyn std::io::Write) -> std::io::Result<()> {
                $($crate::checkpoint::Stored::write(&self.$field, out)?;)*
                Ok(())
            }

            fn read(input: &mut dyn std::io::Read) -> std::io::Result<Self> {
                Ok(Self { $($field: $crate::checkpoint::Stored::read(input)?),* })
            }
        }
    };
}

stored_fields!(Complex64 { re, im });
stored_fields!(Signal {
    start,
    step,
    values
});
stored_fields!(Outcome {
    converged,
    decay,
    history
});

stored_fields!(Sample { component, index });
stored_fields!(Bounds { min, max });

/// As a `u64`.
impl Stored for usize {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        (*self as u64).write(out)
    }

    fn read(input: &mut dyn Read) -> io::Result<usize> {
        usize::try_from(u64::read(input)?).map_err(io::Error::other)
    }
}

impl Stored for Point {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        [self.x, self.y, self.z].write(out)
    }

    fn read(input: &mut dyn Read) -> io::Result<Point> {
        <[f64; 3]>::read(input).map(Point::from)
    }
}

/// Implements [`Stored`] for a type with a list of `ALL` its values, as one byte: the value's `index`.
macro_rules! listed {
    ($($name:ident),*) => {$(
        impl Stored for $name {
            fn write(&self, out: &mut dyn Write) -> io::Result<()> {
                (self.index() as u8).write(out)
            }

            fn read(input: &mut dyn Read) -> io::Result<$name> {
                let found = $name::ALL.get(usize::from(u8::read(input)?)).copied();
                found.ok_or_else(|| io::Error::other(concat!("no such ", stringify!($name))))
            }
        }
    )*};
}

listed!(Axis, Component, Face, Field);

impl Stored for bool {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        u8::from(*self).write(out)
    }

    fn read(input: &mut dyn Read) -> io::Result<bool> {
        u8::read(input).map(|byte| byte != 0)
    }
}

impl Stored for String {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        u8::write_all(self.as_bytes(), out)
    }

    fn read(input: &mut dyn Read) -> io::Result<String> {
        String::from_utf8(Vec::read(input)?).map_err(io::Error::other)
    }
}

impl<T: Stored> Stored for Vec<T> {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        T::write_all(self, out)
    }

    fn read(input: &mut dyn Read) -> io::Result<Vec<T>> {
        // Collecting results reserves nothing, so a wrong length costs no memory.
        (0..u64::read(input)?).map(|_| T::read(input)).collect()
    }
}

impl<T: Stored> Stored for Option<T> {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        T::write_all(self.as_slice(), out)
    }

    fn read(input: &mut dyn Read) -> io::Result<Option<T>> {
        Vec::read(input).map(|mut items| items.pop())
    }
}

impl<T: Stored + Default, const N: usize> Stored for [T; N] {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.iter().try_for_each(|item| item.write(out))
    }

    fn read(input: &mut dyn Read) -> io::Result<[T; N]> {
        let mut items: [T; N] = std::array::from_fn(|_| T::default());
        items
            .iter_mut()
            .try_for_each(|item| T::read(input).map(|read| *item = read))?;
        Ok(items)
    }
}

impl<A: Stored, B: Stored> Stored for (A, B) {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.0.write(out)?;
        self.1.write(out)
    }

    fn read(input: &mut dyn Read) -> io::Result<(A, B)> {
        Ok((A::read(input)?, B::read(input)?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_come_back_and_a_short_record_is_an_error() {
        let value = (
            vec![Signal::new(0.5, 2.0, vec![1.0, -3.0])],
            (Some("é".to_owned()), [true, false]),
        );
        let mut bytes = Vec::new();
        Stored::write(&value, &mut bytes).unwrap();
        type Value = (Vec<Signal>, (Option<String>, [bool; 2]));
        assert_eq!(Value::read(&mut &bytes[..]).unwrap(), value);
        assert!((0..bytes.len()).all(|end| Value::read(&mut &bytes[..end]).is_err()));
        assert!(Vec::<f64>::read(&mut &[0xff; 16][..]).is_err());
    }
}
