//! The HTML page. Its policy forbids every request, so it shows the same offline.

use std::fmt::{Result, Write};

use serde_json::json;

use crate::Report;
use crate::content::{Figure, Item, Section, Table};
use crate::report::State;
use crate::text::escaped;

const POLICY: &str =
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

pub(crate) fn html(report: &Report) -> String {
    let mut page = String::new();
    write_page(&mut page, report).expect("writing to a string cannot fail");
    page
}

fn write_page(page: &mut String, report: &Report) -> Result {
    let title = escaped(&report.title);
    writeln!(
        page,
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">"
    )?;
    writeln!(
        page,
        r#"<meta http-equiv="Content-Security-Policy" content="{POLICY}">"#
    )?;
    writeln!(
        page,
        r#"<meta name="viewport" content="width=device-width, initial-scale=1">"#
    )?;
    writeln!(
        page,
        r#"<link rel="icon" href="data:,"><title>{title}</title>"#
    )?;
    writeln!(
        page,
        "<style>\n{}</style>\n</head>\n<body>",
        include_str!("page.css")
    )?;
    write!(page, "<header><h1>{title}</h1>")?;
    for (class, text) in badges(report) {
        write!(
            page,
            r##"<a class="badge {class}" href="#summary">{text}</a>"##
        )?;
    }
    let sections = || {
        report
            .sections
            .iter()
            .filter(|section| !section.items.is_empty())
    };
    write!(page, "</header>\n<nav>")?;
    for title in sections()
        .map(|section| section.title)
        .chain(report.links.first().map(|_| "Files"))
    {
        write!(page, r##"<a href="#{}">{title}</a>"##, anchor(title))?;
    }
    writeln!(page, "</nav>\n<main>")?;
    for (n, section) in sections().enumerate() {
        write_section(page, section, if n == 0 { &report.warnings } else { &[] })?;
    }
    write_links(page, &report.links)?;
    writeln!(
        page,
        "</main>\n<footer>Hertzian {}</footer>",
        env!("CARGO_PKG_VERSION")
    )?;
    writeln!(
        page,
        "<div id=\"readout\" hidden></div>\n<script>\n{}</script>",
        include_str!("page.js")
    )?;
    writeln!(page, "</body>\n</html>")
}

fn anchor(title: &str) -> String {
    title.to_lowercase().replace(' ', "-")
}

fn badges(report: &Report) -> Vec<(&'static str, String)> {
    let state = match report.state {
        State::Unsolved => Some(("", "not solved")),
        State::Solved { converged: true } => Some(("good", "converged")),
        State::Solved { converged: false } => Some(("bad", "not converged")),
        State::Compared => None,
    };
    let warnings = match report.warnings.len() {
        0 => ("good", "no warnings".to_owned()),
        1 => ("doubt", "1 warning".to_owned()),
        count => ("doubt", format!("{count} warnings")),
    };
    state
        .map(|(class, text)| (class, text.to_owned()))
        .into_iter()
        .chain([warnings])
        .collect()
}

fn write_section(page: &mut String, section: &Section, warnings: &[String]) -> Result {
    writeln!(
        page,
        r#"<section id="{}"><h2>{}</h2>"#,
        anchor(section.title),
        section.title
    )?;
    if !warnings.is_empty() {
        let list: String = warnings
            .iter()
            .map(|warning| format!("<li>{}</li>", escaped(warning)))
            .collect();
        writeln!(
            page,
            r#"<div class="warnings"><h3>Warnings</h3><ul>{list}</ul></div>"#
        )?;
    }
    writeln!(page, r#"<div class="cards">"#)?;
    section.items.iter().try_for_each(|item| match item {
        Item::Figure(figure) => write_figure(page, figure),
        Item::Table(table) => write_table(page, table),
    })?;
    writeln!(page, "</div></section>")
}

fn write_figure(page: &mut String, figure: &Figure) -> Result {
    let wide = figure.views.iter().any(|view| view.1.wide);
    write!(
        page,
        r#"<figure id="plot-{}" class="card{}">"#,
        figure.name,
        if wide { " wide" } else { "" }
    )?;
    for (n, (entries, picture)) in figure.views.iter().enumerate() {
        let places = figure
            .menus
            .iter()
            .zip(entries)
            .map(|(menu, entry)| menu.iter().position(|e| e == entry));
        let data = json!({ "entries": places.collect::<Vec<_>>(), "picture": picture.data });
        // In JSON a "<" can only be part of a string, where this escape means the same.
        let data = data.to_string().replace('<', "\\u003c");
        let hidden = if n == 0 { "" } else { " hidden" };
        writeln!(
            page,
            r#"<div class="view"{hidden}>{}<script type="application/json">{data}</script></div>"#,
            picture.svg
        )?;
    }
    write!(page, "<figcaption>")?;
    for (menu, chosen) in figure.menus.iter().zip(&figure.views[0].0) {
        write!(
            page,
            r#"<select aria-label="View" autocomplete="off"{}>"#,
            if menu.len() > 1 { "" } else { " hidden" }
        )?;
        for entry in menu {
            write!(
                page,
                "<option{}>{}</option>",
                if entry == chosen { " selected" } else { "" },
                escaped(entry)
            )?;
        }
        write!(page, "</select>")?;
    }
    writeln!(page, "</figcaption></figure>")
}

fn write_table(page: &mut String, table: &Table) -> Result {
    let cells = |tag: &str, row: &[String]| {
        row.iter()
            .map(|cell| format!("<{tag}>{}</{tag}>", escaped(cell)))
            .collect::<String>()
    };
    let class = if table.header.len() > 6 { " wide" } else { "" };
    write!(
        page,
        r#"<div class="card table{class}"><h3>{}</h3>"#,
        escaped(&table.title)
    )?;
    match table.header.is_empty() {
        true => write!(page, r#"<table class="facts">"#)?,
        false => write!(
            page,
            "<table><thead><tr>{}</tr></thead>",
            cells("th", &table.header)
        )?,
    }
    for (n, row) in table.rows.iter().enumerate() {
        let class = if table.alarms.contains(&n) {
            r#" class="bad""#
        } else {
            ""
        };
        write!(page, "<tr{class}>{}</tr>", cells("td", row))?;
    }
    writeln!(page, "</table></div>")
}

fn write_links(page: &mut String, names: &[String]) -> Result {
    if names.is_empty() {
        return Ok(());
    }
    write!(
        page,
        r#"<section id="files"><h2>Files</h2><div class="card files">"#
    )?;
    for name in names {
        let encode = |byte: u8| match byte {
            _ if byte.is_ascii_alphanumeric() || b"._-".contains(&byte) => {
                char::from(byte).to_string()
            }
            _ => format!("%{byte:02X}"),
        };
        write!(
            page,
            r#"<a href="{}">{}</a> "#,
            name.bytes().map(encode).collect::<String>(),
            escaped(name)
        )?;
    }
    writeln!(page, "</div></section>")
}
