//! Spectra of time records.
