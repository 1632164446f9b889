//! Streams of any length between ranks, and checkpoints to which every rank adds a section.
//!
//! A stream is a series of frames, each a length and that many bytes. An empty frame ends it.

use std::cell::RefCell;
use std::io::{self, BufReader, BufWriter, Read, Write};

use super::Team;
use crate::StepError;
use crate::checkpoint::{CheckpointError, Contents, Keeper, Stored};

/// The most bytes in a frame.
const FRAME: usize = 1 << 20;

/// Takes a frame at each call.
type Sink<'a> = Box<dyn FnMut(&[u8]) + 'a>;

struct Framer<'a>(Sink<'a>);

/// Gives a frame at each call.
struct Unframer<'a> {
    next: Box<dyn FnMut() -> Vec<u8> + 'a>,
    frame: io::Cursor<Vec<u8>>,
    ended: bool,
}

/// The sending end of a stream. Writing cannot fail, and dropping it ends the stream.
pub struct Outlet<'a>(BufWriter<Framer<'a>>);

/// The receiving end of a stream. Dropping it skips what is left.
pub struct Inlet<'a>(BufReader<Unframer<'a>>);

impl<'a> Outlet<'a> {
    /// A stream to a rank, which must open an [`Inlet`].
    pub fn to(team: &'a dyn Team, rank: usize) -> Outlet<'a> {
        Outlet::new(move |frame| {
            team.exchange(
                &[(rank, &(frame.len() as u64).to_le_bytes())],
                &mut [],
                &mut || (),
            );
            team.exchange(&[(rank, frame)], &mut [], &mut || ());
        })
    }

    fn new(take: impl FnMut(&[u8]) + 'a) -> Outlet<'a> {
        Outlet(BufWriter::with_capacity(FRAME, Framer(Box::new(take))))
    }
}

impl<'a> Inlet<'a> {
    /// The stream from a rank, which must open an [`Outlet`].
    pub fn from(team: &'a dyn Team, rank: usize) -> Inlet<'a> {
        Inlet::new(move || {
            let mut len = [0; 8];
            team.exchange(&[], &mut [(rank, &mut len)], &mut || ());
            let mut frame = vec![0; u64::from_le_bytes(len) as usize];
            team.exchange(&[], &mut [(rank, &mut frame)], &mut || ());
            frame
        })
    }

    fn new(next: impl FnMut() -> Vec<u8> + 'a) -> Inlet<'a> {
        Inlet(BufReader::new(Unframer {
            next: Box::new(next),
            frame: io::Cursor::default(),
            ended: false,
        }))
    }
}

impl Write for Framer<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        bytes.chunks(FRAME).for_each(&mut self.0);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Framer<'_> {
    fn drop(&mut self) {
        (self.0)(&[]);
    }
}

impl Read for Unframer<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if !self.ended && self.frame.position() == self.frame.get_ref().len() as u64 {
            self.frame = io::Cursor::new((self.next)());
            self.ended = self.frame.get_ref().is_empty();
        }
        self.frame.read(into)
    }
}

impl Drop for Unframer<'_> {
    fn drop(&mut self) {
        while !self.ended && !std::thread::panicking() {
            self.ended = (self.next)().is_empty();
        }
    }
}

impl Write for Outlet<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl Read for Inlet<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.0.read(into)
    }
}

/// Saves one checkpoint with a section from each rank. Only the root's keeper is used, and only the root learns
/// of a failure.
///
/// # Errors
/// The keeper could not write it.
pub fn save_together(
    team: &dyn Team,
    keeper: Option<&mut dyn Keeper>,
    section: Contents,
) -> Result<(), CheckpointError> {
    if team.rank() > 0 {
        return Ok(section(&mut Outlet::to(team, 0))?);
    }
    // The other ranks must be heard out even if nothing can be written.
    let mut unheard = 1..team.size();
    let mut contents = |out: &mut dyn Write| {
        (team.size() as u64).write(out)?;
        framed(out, section)?;
        unheard.try_for_each(|rank| {
            framed(out, &mut |out| {
                io::copy(&mut Inlet::from(team, rank), out).map(drop)
            })
        })
    };
    let outcome = keeper.map_or(Ok(()), |keeper| keeper.save(&mut contents));
    unheard.for_each(|rank| drop(Inlet::from(team, rank)));
    outcome
}

fn framed(out: &mut dyn Write, contents: Contents) -> io::Result<()> {
    let mut outcome = Ok(());
    let written = contents(&mut Outlet::new(|frame| {
        if outcome.is_ok() {
            outcome = (frame.len() as u64)
                .write(out)
                .and_then(|()| out.write_all(frame));
        }
    }));
    outcome.and(written)
}

/// Gives each rank the section that it saved with [`save_together`], if the root's keeper holds a checkpoint.
///
/// # Errors
/// The checkpoint is unreadable or was saved by another number of ranks, or `read` fails on any rank.
pub fn load_together<T, E: From<StepError> + ToString>(
    team: &dyn Team,
    keeper: Option<&mut dyn Keeper>,
    read: impl FnOnce(&mut dyn Read) -> Result<T, E>,
) -> Result<Option<T>, E> {
    let opened = keeper
        .filter(|_| team.rank() == 0)
        .map_or(Ok(None), |keeper| open(keeper, team.size()));
    let input = team.agree(opened.map_err(StepError::from))?;
    if !team.collect(&input.is_some())[0] {
        return Ok(None);
    }
    let Some(input) = input.map(RefCell::new) else {
        let outcome = read(&mut Inlet::from(team, 0));
        return team.agree(outcome).map(Some);
    };
    // A frame that cannot be read ends its section, which is then found to be short.
    let section = || Inlet::new(|| frame(&mut **input.borrow_mut()).unwrap_or_default());
    let outcome = read(&mut section());
    (1..team.size()).for_each(|rank| drop(io::copy(&mut section(), &mut Outlet::to(team, rank))));
    team.agree(outcome).map(Some)
}

fn open(
    keeper: &mut dyn Keeper,
    ranks: usize,
) -> Result<Option<Box<dyn Read + '_>>, CheckpointError> {
    let Some(mut input) = keeper.load()? else {
        return Ok(None);
    };
    if u64::read(&mut input)? == ranks as u64 {
        Ok(Some(input))
    } else {
        Err(CheckpointError::Foreign("number of ranks"))
    }
}

fn frame(input: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut frame = vec![0; u64::read(input)?.min(FRAME as u64) as usize];
    input.read_exact(&mut frame).map(|()| frame)
}
