//! Column files of time samples.
