//! Finished frequencies, and their bytes.

use hertzian_core::Complex64;
use hertzian_model::discrete::Discretization;

use crate::FdmError;
use crate::fingerprint::Fingerprint;
use crate::frequency::{Answer, SKETCH, recorded_blocks};
use crate::vector::scramble;

const MAGIC: u64 = u64::from_le_bytes(*b"HZFDMCKP");
const VERSION: u64 = 1;

/// All that a solve keeps of one frequency. See [`Fdm::resume`](crate::Fdm::resume).
#[derive(Clone, Debug, PartialEq)]
pub struct Checkpoint {
    frequency: f64,
    fingerprint: Fingerprint,
    /// One for each excitation.
    answers: Vec<Answer>,
}

impl Checkpoint {
    /// The frequency that was solved, Hz.
    pub fn frequency(&self) -> f64 {
        self.frequency
    }

    /// The checkpoint with a version and a checksum, the same on every platform.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut writer = Writer(Vec::new());
        [MAGIC, VERSION, self.fingerprint.0, self.frequency.to_bits()]
            .into_iter()
            .for_each(|w| writer.word(w));
        writer.list(&self.answers, |writer, answer| {
            writer.word(answer.residual.to_bits());
            writer.list(&answer.history, |writer, residual| writer.word(residual.to_bits()));
            writer.phasors(&answer.taps);
            writer.phasors(&answer.sketch);
            writer.list(&answer.regions, |writer, block| writer.phasors(block));
        });
        writer.word(checksum(writer.0.as_chunks().0));
        writer.0
    }

    /// Reads what [`Checkpoint::to_bytes`] wrote.
    ///
    /// # Errors
    /// The bytes are no checkpoint, are of another version, or are damaged or cut short.
    pub fn from_bytes(bytes: &[u8]) -> Result<Checkpoint, FdmError> {
        let (words, stray) = bytes.as_chunks();
        let mut reader = Reader(words);
        if reader.word() != Some(MAGIC) {
            return Err(FdmError::UnreadableCheckpoint("it was not written by the frequency-domain solver"));
        } else if reader.word().is_some_and(|version| version != VERSION) {
            return Err(FdmError::UnreadableCheckpoint("it was written in another version of the format"));
        }
        let seal = checksum(&words[..words.len() - 1]).to_le_bytes();
        let sealed = stray.is_empty() && words.last() == Some(&seal);
        let checkpoint = sealed.then(|| reader.checkpoint()).flatten().filter(|_| reader.0.len() == 1);
        checkpoint.ok_or(FdmError::UnreadableCheckpoint("it is damaged or cut short"))
    }

    pub(crate) fn new(fingerprint: Fingerprint, frequency: f64, answers: Vec<Answer>) -> Checkpoint {
        Checkpoint { frequency, fingerprint, answers }
    }

    /// The answers, if they belong to the discretisation with the given fingerprint.
    pub(crate) fn open(self, job: Fingerprint, discrete: &Discretization) -> Result<Vec<Answer>, FdmError> {
        let Checkpoint { frequency, fingerprint, answers } = self;
        let fits = |answer: &Answer| {
            let blocks = recorded_blocks(discrete, frequency).map(|(_, block)| block.len());
            [answer.taps.len(), answer.sketch.len()] == [discrete.taps().len(), SKETCH]
                && answer.regions.iter().map(Vec::len).eq(blocks)
        };
        let ours = fingerprint == job && answers.len() == discrete.excitations().len();
        if ours && answers.iter().all(fits) {
            Ok(answers)
        } else {
            Err(FdmError::ForeignCheckpoint { frequency })
        }
    }
}

/// Each step is one to one, so no change within a word goes unnoticed.
fn checksum(words: &[[u8; 8]]) -> u64 {
    words.iter().fold(0, |hash, &word| scramble(hash ^ u64::from_le_bytes(word)))
}

/// Little-endian words. A list is its length and then its items.
struct Writer(Vec<u8>);

impl Writer {
    fn word(&mut self, word: u64) {
        self.0.extend(word.to_le_bytes());
    }

    fn list<T>(&mut self, items: &[T], write: impl Fn(&mut Writer, &T)) {
        self.word(items.len() as u64);
        items.iter().for_each(|item| write(self, item));
    }

    fn phasors(&mut self, values: &[Complex64]) {
        self.list(values, |writer, value| [value.re, value.im].iter().for_each(|x| writer.word(x.to_bits())));
    }
}

/// The words that are still to be read.
struct Reader<'a>(&'a [[u8; 8]]);

impl Reader<'_> {
    fn word(&mut self) -> Option<u64> {
        self.0.split_off_first().map(|&word| u64::from_le_bytes(word))
    }

    fn number(&mut self) -> Option<f64> {
        self.word().map(f64::from_bits)
    }

    fn list<T>(&mut self, read: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.word()?).map(|_| read(self)).collect()
    }

    fn phasors(&mut self) -> Option<Vec<Complex64>> {
        self.list(|reader| Some(Complex64::new(reader.number()?, reader.number()?)))
    }

    fn checkpoint(&mut self) -> Option<Checkpoint> {
        let (fingerprint, frequency) = (Fingerprint(self.word()?), self.number()?);
        let answers = self.list(|reader| {
            Some(Answer {
                residual: reader.number()?,
                history: reader.list(Reader::number)?,
                taps: reader.phasors()?,
                sketch: reader.phasors()?,
                regions: reader.list(Reader::phasors)?,
            })
        })?;
        Some(Checkpoint { frequency, fingerprint, answers })
    }
}
