//! FDTD and the model under it, against exact answers. `--nocapture` shows the measured errors.

mod antennas;
mod backgrounds;
mod cavities;
mod circuits;
mod common;
mod conformal;
mod contacts;
mod lines;
mod meshing;
mod ports;
mod printed;
mod refusals;
mod resuming;
mod scattering;
mod slabs;
mod sweeps;
mod traces;
mod walls;
