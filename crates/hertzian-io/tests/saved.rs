//! Files that the first release saved. They must open for ever, so they are never written again.

use hertzian_io::Saved;

const DIPOLE: &[u8] = include_bytes!("fixtures/dipole-1.cbor");
const PILLBOX: &[u8] = include_bytes!("fixtures/pillbox-1.cbor");

/// The checksum that ends both files is a CBOR integer of four bytes.
const TRAILER: usize = 5;

fn resealed(mut body: Vec<u8>) -> Vec<u8> {
    let sum = crc32fast::hash(&body);
    body.push(0x1a);
    body.extend(sum.to_be_bytes());
    body
}

/// A file with the first occurrence of some bytes replaced, and its checksum made good.
fn edited(file: &[u8], old: &[u8], new: &[u8]) -> Vec<u8> {
    let at = file
        .windows(old.len())
        .position(|window| window == old)
        .unwrap();
    resealed(
        [
            &file[..at],
            new,
            &file[at + old.len()..file.len() - TRAILER],
        ]
        .concat(),
    )
}

#[test]
fn the_first_format_opens() {
    let saved = Saved::from_reader(DIPOLE).unwrap();
    let (solution, model) = (saved.solution().unwrap(), saved.model().unwrap());
    let response = &solution.responses[0];
    assert_eq!(
        (
            solution.solver.as_str(),
            &solution.sweep[..],
            model.title.as_str()
        ),
        ("fdtd", &[2e9, 3e9][..], "Dipole")
    );
    let port = &response.ports[0].terminal;
    let impedance = port.voltage.at(2e9).unwrap() / port.current.at(2e9).unwrap();
    assert!(
        (impedance - hertzian_core::Complex64::new(44.804982, -137.402150)).norm() < 1e-5,
        "{impedance}"
    );
    assert_eq!(
        (
            response.surface.0.len(),
            response.near_fields.len(),
            response.snapshots[0].frames.len()
        ),
        (6, 1, 2)
    );
    assert!(saved.cavity().is_err());

    let saved = Saved::from_reader(PILLBOX).unwrap();
    let solution = saved.cavity_solution().unwrap();
    assert!(
        (solution.modes[0].frequency - 2_859_964_957.5).abs() < 1.0
            && solution.modes[0].field.cells() == [3, 4]
    );
    assert!(solution.transient.is_some() && solution.wake.is_some() && solution.bands.len() == 1);
    assert!(saved.cavity().unwrap().wake.is_some());
}

#[test]
fn a_background_is_saved_with_its_solution() {
    use hertzian_core::{Background, Stratum};

    let saved = Saved::from_reader(DIPOLE).unwrap();
    let mut solution = saved.solution().unwrap().clone();
    let mut soil = Stratum::default();
    soil.start = 0.25;
    soil.permittivity = [(2e9, 4.0.into())].into_iter().collect();
    let enclosure = solution.responses[0].enclosure.as_mut().unwrap();
    assert_eq!(enclosure.background, None);
    enclosure.background = Some(Background::new(hertzian_model::Axis::Y, vec![soil]));
    let mut bytes = Vec::new();
    Saved::write(&mut bytes, &solution, None).unwrap();
    let again = Saved::from_reader(&bytes[..]).unwrap();
    assert!(again.solution().unwrap() == &solution);
}

/// Were a key renamed or dropped, its value would be passed over and would not be written again.
#[test]
fn every_key_of_the_first_format_is_still_written() {
    for file in [DIPOLE, PILLBOX] {
        let (saved, mut again) = (Saved::from_reader(file).unwrap(), Vec::new());
        saved
            .solution()
            .inspect(|solution| Saved::write(&mut again, solution, None).unwrap());
        saved
            .cavity_solution()
            .inspect(|solution| Saved::write_cavity(&mut again, solution, None).unwrap());
        let start = file
            .windows(7)
            .position(|window| window == b"\x66solver")
            .unwrap();
        // The head of a map holds the number of its keys, which may grow.
        let kind = |byte: &u8| if byte >> 5 == 5 { 5 << 5 } else { *byte };
        let mut rest = again.iter().map(kind);
        let mut old = file[start..file.len() - TRAILER].iter().map(kind);
        assert!(old.all(|byte| rest.any(|other| other == byte)));
    }
}

#[test]
fn keys_may_be_added_and_may_be_missing() {
    let original = Saved::from_reader(DIPOLE).unwrap();
    // The statistics gain "later": [{"a": -1}, h'00', 1.5].
    let grown = edited(
        DIPOLE,
        b"\xa6\x65cells",
        b"\xa7\x65later\x83\xa1\x61a\x20\x41\x00\xf9\x3e\x00\x65cells",
    );
    assert_eq!(
        Saved::from_reader(&grown[..]).unwrap().solution(),
        original.solution()
    );
    let without =
        Saved::from_reader(&edited(DIPOLE, b"\x69snapshots", b"\x69snapshotz")[..]).unwrap();
    assert!(
        without.solution().unwrap().responses[0]
            .snapshots
            .is_empty()
    );
}

#[test]
fn other_files_are_refused_with_the_reason() {
    let mut flipped = DIPOLE.to_vec();
    flipped[DIPOLE.len() - 40] ^= 1;
    let nested = [&b"\xa7\x61x"[..], &[0x81; 100_000], b"\x00\x65cells"].concat();
    for (file, words) in [
        (
            edited(DIPOLE, b"version\x01", b"version\x02"),
            "saved in format 2",
        ),
        (flipped, "damaged"),
        (
            edited(DIPOLE, b"\xa6\x65cells", &nested),
            "nested too deeply",
        ),
        (DIPOLE[..DIPOLE.len() - 1].to_vec(), "cut short"),
        (b"format = 1".to_vec(), "not a saved solution"),
        (Vec::new(), "not a saved solution"),
    ] {
        let message = Saved::from_reader(&file[..]).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn no_changed_byte_is_missed_or_causes_a_panic() {
    for (file, stride) in [(DIPOLE, 29), (PILLBOX, 5)] {
        for at in (0..file.len() - TRAILER).step_by(stride) {
            let mut changed = file.to_vec();
            changed[at] ^= [0x01, 0x1b, 0x80, 0xff][at % 4];
            assert!(Saved::from_reader(&changed[..]).is_err(), "{at}");
            changed.truncate(file.len() - TRAILER);
            if let Some(solution) = Saved::from_reader(&resealed(changed)[..])
                .ok()
                .as_ref()
                .and_then(Saved::solution)
            {
                assert_eq!(
                    solution
                        .responses
                        .iter()
                        .find(|response| response.ports.len() > 1),
                    None
                );
            }
        }
    }
}
