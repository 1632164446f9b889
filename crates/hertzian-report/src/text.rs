//! Words and numbers, made fit to be shown.

use hertzian_core::{Complex64, Si};

/// Text on one line, without the characters that XML forbids.
fn plain(text: &str) -> impl Iterator<Item = char> {
    text.chars().map(|c| {
        if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') {
            ' '
        } else {
            c
        }
    })
}

/// Plain text of at most so many characters.
pub(crate) fn shortened(text: &str, most: usize) -> String {
    match text.chars().nth(most) {
        Some(_) => plain(text)
            .take(most.saturating_sub(1))
            .chain(['…'])
            .collect(),
        None => plain(text).collect(),
    }
}

/// Plain text for an element or a quoted attribute of HTML or SVG.
pub(crate) fn escaped(text: &str) -> String {
    let entities = [
        ('&', "&amp;"),
        ('<', "&lt;"),
        ('>', "&gt;"),
        ('"', "&quot;"),
        ('\'', "&#39;"),
    ];
    entities
        .into_iter()
        .fold(plain(text).collect(), |text: String, (c, entity)| {
            text.replace(c, entity)
        })
}

pub(crate) fn si(value: f64, unit: &str) -> String {
    Si(value, unit).to_string().replace('-', "−")
}

/// A length, in millimetres over the range in which drawings use them.
pub(crate) fn length(metres: f64) -> String {
    match metres.abs() {
        // What rounding leaves of zero is not worth showing.
        size if size < 1e-14 => "0".to_owned(),
        size if (1e-5..1e-3).contains(&size) => {
            format!(
                "{} mm",
                brief(1e3 * metres)
                    .trim_end_matches('0')
                    .trim_end_matches('.')
            )
        }
        _ => si(metres, "m"),
    }
}

/// A number to so many decimals, or a dash if there is none.
pub(crate) fn fixed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    match text.strip_prefix('-') {
        _ if !value.is_finite() => "–".to_owned(),
        Some(size) if size.contains(|c| ('1'..='9').contains(&c)) => format!("−{size}"),
        Some(zero) => zero.to_owned(),
        None => text,
    }
}

/// A number to four digits.
pub(crate) fn brief(value: f64) -> String {
    match value.abs() {
        size if (1e-3..1e6).contains(&size) => {
            fixed(value, (3.0 - size.log10().floor()).max(0.0) as usize)
        }
        size if size.is_normal() => format!("{value:.3e}").replace('-', "−"),
        _ => fixed(value, 0),
    }
}

pub(crate) fn percent(share: f64, decimals: usize) -> String {
    format!("{}%", fixed(100.0 * share, decimals))
}

pub(crate) fn ohms(z: Complex64) -> String {
    format!(
        "{} {} j{} Ω",
        fixed(z.re, 1),
        if z.im < 0.0 { '−' } else { '+' },
        fixed(z.im.abs(), 1)
    )
}

/// A count with its thousands set apart.
pub(crate) fn count(count: u64) -> String {
    if count < 1000 {
        count.to_string()
    } else {
        format!("{},{:03}", self::count(count / 1000), count % 1000)
    }
}
