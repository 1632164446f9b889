//! From a KiCad board to a result beside a measurement.

use super::{Desk, example};

#[test]
fn the_bundled_board_is_imported_and_drawn() {
    let desk = Desk::new("");
    desk.write("notch.kicad_pcb", example("notch.kicad_pcb"));
    desk.write("m.toml", desk.run("import notch.kicad_pcb", 0));
    let said = desk.run("check m.toml --out pictures", 0);
    assert!(
        said.contains("port 2: from B.Cu to the pad J2.1 on F.Cu"),
        "{said}"
    );
    let page = String::from_utf8(desk.read("pictures/report.html").unwrap()).unwrap();
    for words in [
        "layer 1, F.Cu",
        "layer 2, B.Cu",
        "as drawn",
        "as sampled",
        "port 1: J1.1",
    ] {
        assert!(page.contains(words), "{words}");
    }
    assert!(
        desk.run("import m.toml", 2)
            .contains("no `.kicad_pcb`, folder or zip")
    );
}

#[test]
fn measurements_are_compared_at_one_impedance() {
    let desk = Desk::new("");
    let resistor = |option: &str, reflection: f64| {
        let rows: String = (1..=20).map(|n| format!("{n} {reflection} 0\n")).collect();
        format!("# GHz S RI R {option}\n{rows}")
    };
    desk.write("a.s1p", resistor("50", 0.2));
    desk.write("b.S1P", resistor("75", 0.0));
    desk.write("c.s1p", resistor("50", 0.25));
    let said = desk.run("compare a.s1p b.S1P c.s1p", 0).replace('−', "-");
    let differences = said
        .lines()
        .filter_map(|line| line.trim().strip_prefix("|S|: "));
    let differences: Vec<f64> = differences
        .map(|rest| rest.split(' ').next().unwrap().parse().unwrap())
        .collect();
    assert!(
        differences[0] < 1e-12 && (differences[1] - 0.05).abs() < 1e-12,
        "{said}"
    );
    assert!(desk.read("comparison/plot_tdr.svg").is_some());
    desk.write("c.s1p", "# GHz S RI\n1 0\n");
    assert!(desk.run("compare a.s1p c.s1p", 2).contains("c.s1p, line 2"));
}
