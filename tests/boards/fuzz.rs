//! Damaged files are read or refused, and what is read is a valid model.
//!
//! The cases are seeded. `PROPTEST_CASES=100000` runs more of them.

use hertzian::board::{Board, BoardPort, CopperLayer, Parts, import};
use hertzian::io::parse_touchstone;
use hertzian::prelude::*;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::common::*;

/// What an edit may put in.
const WORDS: &str = "0 1 9 - . , ( ) * % \" \n $ x X Y I D01* D03* G02* G36* G37* %LPC*% %SRX2Y2I1J1*% %AB*% T1 M15 G85 \
                     R9 1e9 1e-9 -1 99999999 nan inf é # [ ]";

type Edit = (u8, Index, Index, Index);

/// Deletes, inserts, overwrites or copies a few bytes for each edit.
fn damaged(original: &[u8], edits: &[Edit]) -> Vec<u8> {
    let words: Vec<&str> = WORDS.split(' ').collect();
    let mut bytes = original.to_vec();
    for (kind, place, other, word) in edits {
        let start = place.index(bytes.len() + 1);
        let end = bytes.len().min(start + 1 + other.index(8));
        let word = word.get(&words).bytes();
        match kind {
            0 => drop(bytes.drain(start..end)),
            1 => drop(bytes.splice(start..start, word)),
            2 => drop(bytes.splice(start..end, word)),
            3 => {
                let source = other.index(bytes.len() + 1);
                let copy: Vec<u8> = bytes[source..].iter().take(30).copied().collect();
                bytes.splice(start..start, copy);
            }
            // A changed digit leaves the syntax whole, and so reaches the geometry.
            _ => {
                if let Some(digit) = bytes[start..].iter_mut().find(|byte| byte.is_ascii_digit()) {
                    *digit = b'0' + other.index(10) as u8;
                }
            }
        }
    }
    bytes
}

fn edits() -> impl Strategy<Value = Vec<Edit>> {
    prop::collection::vec(
        (0..8_u8, any::<Index>(), any::<Index>(), any::<Index>()),
        1..5,
    )
}

fn check(board: &Board) {
    if let Ok(built) = board.build(&model()) {
        let mut model = built.add_to(model());
        // A material's numbers are the user's, and the model judges those itself.
        for object in &mut model.objects {
            object.material = Material::pec();
        }
        model.validate().unwrap();
    }
}

fn config() -> ProptestConfig {
    ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn gerber_files(which: Index, edits in edits()) {
        let folder = Folder::new();
        let board = folder.two_layers("", &gerber(&region([-9.0; 2], [9.0; 2])));
        folder.write("top.gbr", damaged(gerber(&which.get(&crate::gerber::drawings()).0).as_bytes(), &edits));
        check(&board);
        check(&board.with_outline(folder.0.path().join("top.gbr")));
    }

    #[test]
    fn drill_files(which: Index, edits in edits()) {
        let folder = Folder::new();
        let board = crate::drills::drilled(&folder, "d", "");
        folder.write("d", damaged(which.get(&crate::drills::DIALECTS).as_bytes(), &edits));
        check(&board);
    }

    #[test]
    fn kicad_items(which: Index, edits in edits()) {
        let item = damaged(which.get(&crate::kicad::items()).0.as_bytes(), &edits);
        check(&Folder::new().kicad(&String::from_utf8_lossy(&item)));
    }

    #[test]
    fn kicad_boards(edits in edits()) {
        let folder = Folder::new();
        let path = folder.write("b.kicad_pcb", damaged(crate::folders::NOTCH.as_bytes(), &edits));
        let trace = BoardPort::trace([0.075, -0.064], Axis::X, Side::Min, CopperLayer::TOP);
        let board = Board::kicad(&path).with_port(BoardPort::pad("J1.1")).with_port(trace).with_parts(Parts::Fitted);
        check(&board);
        check(&board.with_region([0.04, -0.067], [0.078, -0.055]));
        drop(import(path));
    }

    #[test]
    fn zips(edits in edits()) {
        let zip = crate::folders::zip(&crate::folders::plots(["a.gtl", "a.gbl", "a.gko"]));
        let folder = Folder::new();
        if let Ok(import) = import(folder.write("a.zip", damaged(&zip, &edits))) {
            ModelFile::from_toml(import.text()).unwrap();
        }
    }

    #[test]
    fn touchstone_files(which: Index, edits in edits()) {
        if let Ok(network) = parse_touchstone(damaged(which.get(&crate::touchstone::FORMS).as_bytes(), &edits), Some(2)) {
            prop_assert!(network.frequencies().is_sorted() && network.s().iter().all(|s| s.norm().is_finite()));
        }
    }
}
