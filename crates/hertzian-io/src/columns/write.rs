//! Spectra as a table.

use std::io::{self, Write};

use hertzian_post::record::FrequencyResponse;

/// Writes named responses side by side as CSV: `frequency_hz`, then `NAME_db`, `NAME_deg`, `NAME_re` and
/// `NAME_im` for each. In a name, all but letters and digits becomes `_`.
///
/// # Errors
/// The responses differ in their frequencies, or writing fails.
pub fn write_spectra(
    mut out: impl Write,
    responses: &[(String, FrequencyResponse)],
) -> io::Result<()> {
    let frequencies = responses
        .first()
        .map_or(&[][..], |first| first.1.spectrum().frequencies());
    if responses
        .iter()
        .any(|(_, response)| response.spectrum().frequencies() != frequencies)
    {
        return Err(io::Error::new(
            io::ErrorKind::InvalidInput,
            "the responses differ in their frequencies",
        ));
    }
    write!(out, "frequency_hz")?;
    for (name, _) in responses {
        let name = name.replace(|c: char| !c.is_alphanumeric(), "_");
        write!(out, ",{name}_db,{name}_deg,{name}_re,{name}_im")?;
    }
    let mut columns: Vec<_> = responses
        .iter()
        .map(|(_, response)| {
            response
                .gain_db()
                .zip(response.phase())
                .zip(response.spectrum().values())
        })
        .collect();
    for frequency in frequencies {
        write!(out, "\n{frequency:.8e}")?;
        for ((gain, phase), value) in columns.iter_mut().filter_map(Iterator::next) {
            write!(
                out,
                ",{gain:.4},{:.4},{:.8e},{:.8e}",
                phase.to_degrees(),
                value.re,
                value.im
            )?;
        }
    }
    writeln!(out)
}
