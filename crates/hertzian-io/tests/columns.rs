//! Time records as people save them.

use encoding_rs::SHIFT_JIS;
use hertzian_io::columns::{Clock, Columns, Dialect, hertz, meters, seconds, write_spectra};
use hertzian_post::record::Transform;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const CLEAN: &str =
    "time (ns),入力 (V),out (V)\n0.0,0.0,-1.5\n0.5,1.25,2.0\n1.0,-0.002,3.0\n1.5,0.0,4.0\n";

fn values(columns: &Columns) -> Vec<Vec<f64>> {
    (0..columns.width())
        .map(|n| columns.values(n).unwrap().to_vec())
        .collect()
}

#[track_caller]
fn assert_clean(columns: Columns) {
    assert_eq!(values(&columns), values(&Columns::parse(CLEAN).unwrap()));
    let record = columns
        .record(columns.find("入力").unwrap(), Clock::default())
        .unwrap();
    assert_eq!((record.signal().start, record.signal().step), (0.0, 0.5e-9));
    assert_eq!(record.signal().values, [0.0, 1.25, -0.002, 0.0]);
}

#[track_caller]
fn assert_refused(text: &str, words: &[&str]) {
    let outcome = Columns::parse(text)
        .and_then(|columns| columns.record(columns.width() - 1, Clock::default()));
    let message = outcome.expect_err(text).to_string();
    assert!(
        words.iter().all(|word| message.contains(word)),
        "{text}\n{message}"
    );
}

#[test]
fn every_encoding_gives_the_clean_result() {
    let units = || CLEAN.encode_utf16();
    let saved: [Vec<u8>; 7] = [
        format!("\u{feff}{CLEAN}").into(),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.trim_end().into(),
        SHIFT_JIS.encode(CLEAN).0.into(),
        [0xfeff]
            .into_iter()
            .chain(units())
            .flat_map(u16::to_le_bytes)
            .collect(),
        units().flat_map(u16::to_be_bytes).collect(),
    ];
    saved
        .iter()
        .for_each(|bytes| assert_clean(Columns::parse(bytes).unwrap()));
}

#[test]
fn every_layout_gives_the_clean_result() {
    let separated = [";", "\t", " ", "   ", "\u{3000}", ", ", " ; ", "，", "\t\t"]
        .map(|mark| CLEAN.replace(',', mark));
    let titled = [
        "time_ns",
        "t/ns",
        "Time [NS]",
        "time (nsec)",
        "time(nanoseconds)",
    ]
    .map(|t| CLEAN.replace("time (ns)", t));
    let others = [
        format!("Run 7 of 2024-01-05\nsamples,4\n\n{CLEAN}"),
        format!("# made by hand\n# {CLEAN}"),
        format!("sep=,\n{}", CLEAN.replacen('\n', "\n% a remark\n", 3)),
        CLEAN.replace('\n', ",\n,,,\n\n"),
        CLEAN.replace("2.0\n", "2.0 ! the peak\n"),
        CLEAN.lines().map(|line| format!(",{line}\n")).collect(),
        CLEAN
            .lines()
            .map(|line| format!("\"{}\"\n", line.replace(',', "\",\"")))
            .collect(),
        CLEAN.replace("time (ns),入力 (V),out (V)", "time,入力,out\nns,V,V"),
        CLEAN
            .replace("1.25", "+0.125D+01")
            .replace("-0.002", "-0.2-002")
            .replace("-1.5", "−１．５"),
    ];
    for text in separated.iter().chain(&titled).chain(&others) {
        assert_clean(Columns::parse(text).unwrap_or_else(|error| panic!("{text}\n{error}")));
    }
}

#[test]
fn a_decimal_comma_is_read_only_when_it_is_announced() {
    let commas = |mark: &str| CLEAN.replace(',', mark).replace('.', ",");
    let quoted = CLEAN
        .lines()
        .map(|line| format!("\"{}\"\n", line.replace(',', "\"|\"")))
        .collect::<String>();
    for text in [
        commas(";"),
        commas("\t"),
        commas(" "),
        quoted.replace(['.', '|'], ","),
    ] {
        assert_refused(&text, &["line 2", "decimal comma"]);
        assert_clean(Dialect::new().with_decimal_comma(true).parse(text).unwrap());
    }
    for text in [
        "0,0\n0,5\n0,25\n",
        "volts\n0,0\n0,5\n-0,25\n",
        "0\n0,5\n1\n",
        "0,0,1,5\n0,5,2,25\n1,0,0,75\n",
    ] {
        assert_refused(text, &["decimal comma"]);
    }
    assert!(
        Dialect::new()
            .with_decimal_comma(true)
            .parse("0;1.234,5\n1;2\n")
            .is_err()
    );
    assert_eq!(
        values(&Columns::parse("0,5\n1,7\n2,3\n").unwrap()),
        [[0.0, 1.0, 2.0], [5.0, 7.0, 3.0]]
    );
}

#[test]
fn faults_are_named_with_their_lines() {
    assert_refused("", &["no row of numbers"]);
    assert_refused("t v\n0 1\n", &["only one row"]);
    assert_refused(
        &CLEAN.replace("1.25", "NaN"),
        &["line 3", "column 2", "not a finite number"],
    );
    assert_refused(&CLEAN.replace("-1.5", "*****"), &["line 2", "column 3"]);
    assert_refused(&CLEAN.replace("1.25", ""), &["line 3", "column 2", "empty"]);
    assert_refused(
        &CLEAN.replace("-1.5", "-l.5"),
        &["line 2", "neither a header nor a row"],
    );
    assert_refused(
        &CLEAN.replace(",4.0\n", ""),
        &["line 5", "3 cells", "this one 2"],
    );
    assert_refused(
        &format!("{CLEAN}total,1,2"),
        &["line 6", "`total` is not a number"],
    );
    assert_refused(
        &CLEAN.replace("1.5,0.0", "2.0,0.0"),
        &["line 5", "equal steps"],
    );
    assert_refused(&CLEAN.replace("1.0,", "0.55,"), &["equal steps"]);
    assert_refused(
        &CLEAN.replace(" (ns)", ""),
        &["names no unit", "--time-unit"],
    );
    assert_refused(&CLEAN.replace("(ns)", "(mm)"), &["`mm`", "no unit of time"]);
    assert_refused(&"1 ".repeat(Columns::MAX_COLUMNS + 1), &["limit"]);
}

#[test]
fn columns_are_found_by_number_or_title() {
    let columns = Columns::parse("n t/ps V v\n1 0 5 1\n2 2 3 0\n3 4 4 7\n").unwrap();
    assert_eq!(
        ["2", "t/ps", "T", "V", "v"].map(|name| columns.find(name).unwrap()),
        [1, 1, 1, 2, 3]
    );
    assert!(
        ["0", "5", "w", ""]
            .iter()
            .all(|name| columns.find(name).is_err())
    );
    assert!(
        Columns::parse(CLEAN)
            .unwrap()
            .find("outt")
            .unwrap_err()
            .to_string()
            .contains("`out`")
    );
    assert_eq!(columns.signal_columns(Clock::column(1)), [2, 3]);
    let step = |clock: Clock| columns.record(2, clock).unwrap().signal().step;
    assert_eq!(
        [
            Clock::column(1),
            Clock::scaled_column(0, 0.5),
            Clock::step(3.0)
        ]
        .map(step),
        [2e-12, 0.5, 3.0]
    );
    assert!(
        columns.record(2, Clock::step(-1.0)).is_err()
            && columns.record(9, Clock::column(1)).is_err()
    );
}

#[test]
fn times_may_be_rounded_to_six_digits() {
    let text: String = (0..20_000)
        .map(|n| format!("{:.5e} {}\n", f64::from(n) * 1.767_89e-13, n % 7))
        .collect();
    let record = Columns::parse(text)
        .unwrap()
        .record(1, Clock::default())
        .unwrap();
    assert!((record.signal().step / 1.767_89e-13 - 1.0).abs() < 2e-6);
}

#[test]
fn quantities_take_a_unit_or_none() {
    assert_eq!(
        [
            seconds("2.5ps"),
            hertz("3 GHz"),
            hertz("1e9"),
            meters("0.212mm")
        ],
        [2.5e-12, 3e9, 1e9, 0.212e-3].map(Ok)
    );
    assert!(seconds("3 GHz").is_err() && hertz("inf").is_err());
}

#[test]
fn spectra_are_written_with_harmless_titles() {
    let record = Columns::parse("2\n0\n")
        .unwrap()
        .record(0, Clock::step(0.5))
        .unwrap();
    let [whole, part] = [Transform::new(), Transform::new().with_band(0.0, 0.0)]
        .map(|t| t.spectrum(&record).unwrap());
    let mut table = Vec::new();
    write_spectra(&mut table, &[("=a,b".to_owned(), whole.clone())]).unwrap();
    let written = Columns::parse(table).unwrap();
    assert_eq!(
        (written.name(1), written.values(0), written.values(3)),
        (Some("_a_b_db"), Some(&[0.0, 1.0][..]), Some(&[1.0; 2][..]))
    );
    assert!(
        write_spectra(
            Vec::new(),
            &[("a".to_owned(), whole), ("b".to_owned(), part)]
        )
        .is_err()
    );
}

/// What a mutation puts in.
fn scraps() -> impl Strategy<Value = Vec<u8>> {
    let words = [
        "",
        ",",
        ";",
        "\t",
        " ",
        "\n",
        "\r",
        "\"",
        "#",
        "//",
        "(",
        ")",
        "[",
        "/",
        "-",
        ".",
        "e",
        "D",
        "1e308",
        "-1e308",
        "5e-324",
        "nan",
        "\0",
        "\u{feff}",
        "\u{3000}",
        "−",
        "ns",
        "µs",
        "İ",
        "0,5",
        "\n0,0,0\n",
    ];
    prop_oneof![
        prop::sample::select(words.to_vec()).prop_map(Vec::from),
        prop::collection::vec(any::<u8>(), 1..4)
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: ProptestConfig::default().cases * 20,
        ..Default::default()
    })]

    #[test]
    fn a_mutated_record_is_refused_or_gives_finite_spectra(
        edits in prop::collection::vec((0..100_usize, 0..9_usize, scraps()), 1..6),
        separator in prop::sample::select(vec![",", ";", " "]),
        decimal_comma in prop::bool::weighted(0.2),
    ) {
        let mut bytes = CLEAN.replace(',', separator).into_bytes();
        for (at, cut, scrap) in edits {
            let at = at % (bytes.len() + 1);
            bytes.splice(at..(at + cut * cut / 8).min(bytes.len()), scrap);
        }
        let Ok(columns) = Dialect::new().with_decimal_comma(decimal_comma).parse(bytes) else { return Ok(()) };
        let _ = columns.find("out");
        for clock in [Clock::default(), Clock::step(1e-9)] {
            for record in columns.signal_columns(clock).into_iter().flat_map(|n| columns.record(n, clock)) {
                let response = Transform::new().spectrum(&record).unwrap();
                prop_assert!(response.gain_db().chain(response.phase()).all(f64::is_finite));
            }
        }
    }
}
