//! Plain values as CBOR. Lists of floating-point numbers are the typed arrays of RFC 8746.

use std::io::{self, ErrorKind, Read, Write};

use ciborium_io::{Read as _, Write as _};
use ciborium_ll::{Decoder, Encoder, Error, Header, simple};
use hertzian_core::Complex64;

/// The bytes that are moved at once. Memory grows only as they arrive, whatever length a damaged file states.
const CHUNK: usize = 1 << 16;

/// How deeply values under an unknown key may be nested.
const MAX_DEPTH: usize = 64;

pub(super) fn damaged(reason: &str) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, reason)
}

fn unexpected<T>() -> io::Result<T> {
    Err(damaged("a value is of the wrong kind"))
}

/// A reader or writer that sums what passes.
pub(super) struct Checked<T>(T, crc32fast::Hasher);

impl<T> Checked<T> {
    pub fn new(inner: T) -> Checked<T> {
        Checked(inner, crc32fast::Hasher::new())
    }

    pub fn sum(&self) -> u32 {
        self.1.clone().finalize()
    }
}

impl<T: Read> Read for Checked<T> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.0
            .read(bytes)
            .inspect(|&count| self.1.update(&bytes[..count]))
    }
}

impl<T: Write> Write for Checked<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0
            .write(bytes)
            .inspect(|&count| self.1.update(&bytes[..count]))
    }

    fn flush(&mut self) -> io::Result<()> {
        Write::flush(&mut self.0)
    }
}

pub(super) struct Output<'a>(pub Encoder<&'a mut dyn Write>);

impl Output<'_> {
    pub fn field(&mut self, key: &str, value: &impl Stored) -> io::Result<()> {
        self.0.text(key, None)?;
        value.put(self)
    }

    fn array<T, const N: usize>(
        &mut self,
        tag: u64,
        items: &[T],
        bytes: impl Fn(&T) -> [u8; N],
    ) -> io::Result<()> {
        self.0.push(Header::Tag(tag))?;
        self.0.push(Header::Bytes(Some(N * items.len())))?;
        items.chunks(CHUNK / N).try_for_each(|part| {
            self.0
                .write_all(part.iter().map(&bytes).collect::<Vec<_>>().as_flattened())
        })
    }
}

pub(super) struct Input<'a>(pub Decoder<&'a mut dyn Read>);

impl Input<'_> {
    pub fn header(&mut self) -> io::Result<Header> {
        self.0.pull().map_err(|error| match error {
            Error::Io(error) => error,
            Error::Syntax(_) => damaged("it is not CBOR"),
        })
    }

    pub fn take<T: Stored>(&mut self) -> io::Result<T> {
        let header = self.header()?;
        T::get(header, self)
    }

    pub fn fill<T: Stored>(&mut self, place: &mut T) -> io::Result<()> {
        self.take().map(|value| *place = value)
    }

    /// Calls a function to read the value under each key of a map.
    pub fn fields(
        &mut self,
        header: Header,
        mut read: impl FnMut(&str, &mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        let Header::Map(Some(count)) = header else {
            return unexpected();
        };
        (0..count).try_for_each(|_| read(&self.take::<String>()?, self))
    }

    /// Passes over a value that a later release added.
    pub fn skip(&mut self) -> io::Result<()> {
        self.skip_within(MAX_DEPTH)
    }

    fn skip_within(&mut self, depth: usize) -> io::Result<()> {
        let depth = depth
            .checked_sub(1)
            .ok_or(damaged("its values are nested too deeply"))?;
        let inner = match self.header()? {
            Header::Bytes(Some(length)) | Header::Text(Some(length)) => {
                return self.bytes(length, |_| ());
            }
            Header::Array(Some(count)) => count,
            Header::Map(Some(count)) => count.saturating_mul(2),
            Header::Tag(_) => 1,
            Header::Positive(_) | Header::Negative(_) | Header::Float(_) | Header::Simple(_) => 0,
            _ => return unexpected(),
        };
        (0..inner).try_for_each(|_| self.skip_within(depth))
    }

    fn bytes(&mut self, length: usize, mut take: impl FnMut(&[u8])) -> io::Result<()> {
        let mut buffer = vec![0; length.min(CHUNK)];
        (0..length).step_by(CHUNK).try_for_each(|start| {
            let part = &mut buffer[..CHUNK.min(length - start)];
            self.0.read_exact(part).map(|()| take(part))
        })
    }

    fn array<T, const N: usize>(
        &mut self,
        header: Header,
        tag: u64,
        item: impl Fn([u8; N]) -> T,
    ) -> io::Result<Vec<T>> {
        let mut items = Vec::new();
        match (header, self.header()?) {
            (Header::Tag(found), Header::Bytes(Some(length)))
                if found == tag && length % N == 0 =>
            {
                self.bytes(length, |part| {
                    items.extend(part.as_chunks().0.iter().copied().map(&item))
                })?;
            }
            _ => return unexpected(),
        }
        items.shrink_to_fit();
        Ok(items)
    }
}

/// A value that has a form in the file.
pub(super) trait Stored: Sized {
    fn put(&self, output: &mut Output) -> io::Result<()>;

    /// Reads the value whose header has just been read.
    fn get(header: Header, input: &mut Input) -> io::Result<Self>;

    fn put_list(items: &[Self], output: &mut Output) -> io::Result<()> {
        output.0.push(Header::Array(Some(items.len())))?;
        items.iter().try_for_each(|item| item.put(output))
    }

    fn get_list(header: Header, input: &mut Input) -> io::Result<Vec<Self>> {
        let Header::Array(Some(count)) = header else {
            return unexpected();
        };
        (0..count).map(|_| input.take()).collect()
    }
}

/// The tags of little-endian arrays.
const SINGLES: u64 = 85;
const DOUBLES: u64 = 86;

macro_rules! floats {
    ($($type:ty: $tag:expr),*) => {$(
        impl Stored for $type {
            fn put(&self, output: &mut Output) -> io::Result<()> {
                output.0.push(Header::Float((*self).into()))
            }

            fn get(header: Header, _: &mut Input) -> io::Result<Self> {
                if let Header::Float(value) = header { Ok(value as $type) } else { unexpected() }
            }

            fn put_list(items: &[Self], output: &mut Output) -> io::Result<()> {
                output.array($tag, items, |item| item.to_le_bytes())
            }

            fn get_list(header: Header, input: &mut Input) -> io::Result<Vec<Self>> {
                input.array(header, $tag, <$type>::from_le_bytes)
            }
        }
    )*};
}

floats!(f32: SINGLES, f64: DOUBLES);

/// One is a list of its two parts, and a list of them is the list of all their parts.
impl Stored for Complex64 {
    fn put(&self, output: &mut Output) -> io::Result<()> {
        [self.re, self.im].put(output)
    }

    fn get(header: Header, input: &mut Input) -> io::Result<Self> {
        Stored::get(header, input).map(|[re, im]: [f64; 2]| Complex64::new(re, im))
    }

    fn put_list(items: &[Self], output: &mut Output) -> io::Result<()> {
        output.array(DOUBLES, items, |z| {
            (u128::from(z.im.to_bits()) << 64 | u128::from(z.re.to_bits())).to_le_bytes()
        })
    }

    fn get_list(header: Header, input: &mut Input) -> io::Result<Vec<Self>> {
        let parts = |bits: u128| {
            Complex64::new(
                f64::from_bits(bits as u64),
                f64::from_bits((bits >> 64) as u64),
            )
        };
        input.array(header, DOUBLES, |bytes| parts(u128::from_le_bytes(bytes)))
    }
}

impl Stored for u64 {
    fn put(&self, output: &mut Output) -> io::Result<()> {
        output.0.push(Header::Positive(*self))
    }

    fn get(header: Header, _: &mut Input) -> io::Result<Self> {
        if let Header::Positive(value) = header {
            Ok(value)
        } else {
            unexpected()
        }
    }
}

impl Stored for usize {
    fn put(&self, output: &mut Output) -> io::Result<()> {
        (*self as u64).put(output)
    }

    fn get(header: Header, input: &mut Input) -> io::Result<Self> {
        u64::get(header, input)?
            .try_into()
            .or_else(|_| unexpected())
    }
}

impl Stored for bool {
    fn put(&self, output: &mut Output) -> io::Result<()> {
        output.0.push(Header::Simple(if *self {
            simple::TRUE
        } else {
            simple::FALSE
        }))
    }

    fn get(header: Header, _: &mut Input) -> io::Result<Self> {
        match header {
            Header::Simple(value @ (simple::TRUE | simple::FALSE)) => Ok(value == simple::TRUE),
            _ => unexpected(),
        }
    }
}

impl Stored for String {
    fn put(&self, output: &mut Output) -> io::Result<()> {
        output.0.text(self, None)
    }

    fn get(header: Header, input: &mut Input) -> io::Result<Self> {
        let (Header::Text(Some(length)), mut bytes) = (header, Vec::new()) else {
            return unexpected();
        };
        input.bytes(length, |part| bytes.extend_from_slice(part))?;
        String::from_utf8(bytes).or_else(|_| unexpected())
    }
}

impl<T: Stored> Stored for Option<T> {
    fn put(&self, output: &mut Output) -> io::Result<()> {
        match self {
            Some(value) => value.put(output),
            None => output.0.push(Header::Simple(simple::NULL)),
        }
    }

    fn get(header: Header, input: &mut Input) -> io::Result<Self> {
        (header != Header::Simple(simple::NULL))
            .then(|| T::get(header, input))
            .transpose()
    }
}

impl<T: Stored> Stored for Vec<T> {
    fn put(&self, output: &mut Output) -> io::Result<()> {
        T::put_list(self, output)
    }

    fn get(header: Header, input: &mut Input) -> io::Result<Self> {
        T::get_list(header, input)
    }
}

impl<T: Stored, const N: usize> Stored for [T; N] {
    fn put(&self, output: &mut Output) -> io::Result<()> {
        T::put_list(self, output)
    }

    fn get(header: Header, input: &mut Input) -> io::Result<Self> {
        T::get_list(header, input)?
            .try_into()
            .or_else(|_| unexpected())
    }
}

impl<A: Stored, B: Stored> Stored for (A, B) {
    fn put(&self, output: &mut Output) -> io::Result<()> {
        output.0.push(Header::Array(Some(2)))?;
        self.0.put(output).and_then(|()| self.1.put(output))
    }

    fn get(header: Header, input: &mut Input) -> io::Result<Self> {
        if header == Header::Array(Some(2)) {
            Ok((input.take()?, input.take()?))
        } else {
            unexpected()
        }
    }
}
