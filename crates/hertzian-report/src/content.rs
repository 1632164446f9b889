//! What a report is made of.

use rayon::prelude::*;

use crate::draw::Picture;

#[derive(Clone, Debug)]
pub(crate) struct Section {
    pub title: &'static str,
    pub items: Vec<Item>,
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    Figure(Figure),
    Table(Table),
}

/// One place on the page, with the pictures that can be chosen for it.
#[derive(Clone, Debug)]
pub(crate) struct Figure {
    /// Part of a file's name. It never holds the user's words.
    pub name: String,
    /// Each picture, with what each of the figure's menus says when it is shown. The first is shown at first.
    pub views: Vec<(Vec<String>, Picture)>,
    /// The entries of each menu.
    pub menus: Vec<Vec<String>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    pub title: String,
    /// Empty for a list of named facts.
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// The rows that need attention.
    pub alarms: Vec<usize>,
}

impl Item {
    pub fn picture(name: impl Into<String>, picture: Picture) -> Option<Item> {
        Item::figure(name, vec![(Vec::new(), picture)], 0)
    }

    /// A figure with one menu, whose first entry is shown at first.
    pub fn menu<S: Into<String>>(
        name: impl Into<String>,
        pictures: impl IntoIterator<Item = (S, Picture)>,
    ) -> Option<Item> {
        Item::figure(
            name,
            pictures
                .into_iter()
                .map(|(entry, picture)| (vec![entry.into()], picture))
                .collect(),
            0,
        )
    }

    /// A figure of the views that a function draws of each case. The first view of case `shown` is shown at first.
    pub fn of_cases<T: Sync>(
        name: impl Into<String>,
        cases: &[T],
        shown: usize,
        draw: impl Fn(&T) -> Vec<(Vec<String>, Picture)> + Sync,
    ) -> Option<Item> {
        let drawn: Vec<_> = cases.par_iter().map(&draw).collect();
        let shown = drawn.iter().take(shown).map(Vec::len).sum();
        Item::figure(name, drawn.into_iter().flatten().collect(), shown)
    }

    fn figure(
        name: impl Into<String>,
        mut views: Vec<(Vec<String>, Picture)>,
        shown: usize,
    ) -> Option<Item> {
        let mut menus = vec![Vec::new(); views.first()?.0.len()];
        for (menu, entry) in views.iter().flat_map(|view| view.0.iter().enumerate()) {
            if !menus[menu].contains(entry) {
                menus[menu].push(entry.clone());
            }
        }
        let shown = shown.min(views.len() - 1);
        views.swap(0, shown);
        Some(Item::Figure(Figure {
            name: name.into(),
            views,
            menus,
        }))
    }
}

impl Table {
    /// The most rows. `results.json` has the rest.
    const MAX_ROWS: usize = 200;

    /// A table whose column titles are separated by `|`.
    pub fn new(title: &str, header: &str, rows: impl IntoIterator<Item = Vec<String>>) -> Table {
        let mut rows: Vec<Vec<String>> = rows.into_iter().collect();
        let title = match rows.len() {
            count if count > Self::MAX_ROWS => {
                format!("{title} (the first {} of {count})", Self::MAX_ROWS)
            }
            _ => title.to_owned(),
        };
        rows.truncate(Self::MAX_ROWS);
        Table {
            title,
            header: header.split_terminator('|').map(str::to_owned).collect(),
            rows,
            alarms: Vec::new(),
        }
    }

    pub fn facts(
        title: &str,
        facts: impl IntoIterator<Item = (impl Into<String>, String)>,
    ) -> Table {
        Table::new(
            title,
            "",
            facts
                .into_iter()
                .map(|(name, value)| vec![name.into(), value]),
        )
    }

    /// Nothing if it has no rows.
    pub fn item(self) -> Option<Item> {
        (!self.rows.is_empty()).then_some(Item::Table(self))
    }
}

impl Section {
    pub fn new(title: &'static str, items: impl IntoIterator<Item = Option<Item>>) -> Section {
        Section {
            title,
            items: items.into_iter().flatten().collect(),
        }
    }
}

/// At most `most` evenly spread items, with the first and the last among them.
pub(crate) fn spread<T: Clone>(items: &[T], most: usize) -> Vec<T> {
    match most {
        _ if items.len() <= most => items.to_vec(),
        0 | 1 => vec![items[items.len() / 2].clone()],
        _ => (0..most)
            .map(|n| items[(n * (items.len() - 1) + (most - 1) / 2) / (most - 1)].clone())
            .collect(),
    }
}
