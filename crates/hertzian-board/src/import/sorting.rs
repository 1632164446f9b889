//! Telling the files of a folder apart: by their attributes, by the job file, or by the usual names.

use std::path::{Path, PathBuf};

use super::job::Job;
use crate::error::{BoardError, Result, fail, listed};
use crate::{excellon, files, gerber};

#[derive(Default)]
pub(super) struct FileSet {
    /// From the top.
    pub copper: Vec<PathBuf>,
    pub masks: [Option<PathBuf>; 2],
    pub outline: Option<PathBuf>,
    pub drills: Vec<PathBuf>,
    pub job: Option<Job>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    /// With a number that rises from the top.
    Copper(usize),
    /// An inner plane of Altium's, which is a negative and is numbered apart from the signal layers.
    Plane,
    /// 0 for the top and 1 for the bottom.
    Mask(usize),
    /// With a rank: the lowest is the most certain.
    Outline(usize),
    Drills,
    /// Legend, paste and drawings.
    Other,
    Unknown,
}

const TOP: usize = 0;
const BOTTOM: usize = usize::MAX;

pub(super) fn sort(files: &[(PathBuf, String)], warnings: &mut Vec<String>) -> Result<FileSet> {
    let mut set = FileSet::default();
    let is_job = |file: &&(PathBuf, String)| {
        files::extension(&file.0) == "gbrjob" && file.1.trim_start().starts_with('{')
    };
    if let Some((path, text)) = files.iter().find(is_job) {
        set.job = Some(Job::parse(text).map_err(|error| error.in_file(path))?);
    }
    let mut copper = Vec::new();
    let mut outlines = Vec::new();
    let mut unknown = Vec::new();
    for (path, text) in files {
        match role(path, text, set.job.as_ref()) {
            Role::Copper(depth) => copper.push((depth, path.clone())),
            Role::Mask(side) => set.masks[side] = Some(path.clone()),
            Role::Outline(rank) => outlines.push((rank, path.clone())),
            Role::Drills => set.drills.push(path.clone()),
            Role::Unknown => unknown.push(files::file_name(path)),
            Role::Other => {}
            Role::Plane => {
                let error = BoardError::new("nothing says where this plane lies in the stack-up")
                    .in_file(path);
                return Err(
                    error.with_help("plot the files as Gerber X2, or list the `layers` by hand")
                );
            }
        }
    }
    copper.sort();
    if let Some(pair) = copper.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        let names = [&pair[0].1, &pair[1].1].map(|path| files::file_name(path));
        fail!(
            "{} are the same layer of copper; keep the files of one board",
            listed(&names)
        );
    }
    if copper.is_empty() {
        let error = BoardError::new("no file is a layer of copper by its attributes or its name");
        return Err(error.with_help("plot the files as Gerber X2, or list the `layers` by hand"));
    }
    if !unknown.is_empty() {
        warnings.push(format!(
            "Gerber files of unknown purpose are left out: {}",
            listed(&unknown)
        ));
    }
    set.copper = copper.into_iter().map(|layer| layer.1).collect();
    set.outline = outlines.into_iter().min().map(|outline| outline.1);
    // Some tools write each drill file in both formats.
    let is_gerber = |path: &PathBuf| {
        files
            .iter()
            .any(|file| file.0 == *path && gerber::recognizes(&file.1))
    };
    if !set.drills.iter().all(is_gerber) {
        set.drills.retain(|path| !is_gerber(path));
    }
    Ok(set)
}

fn role(path: &Path, text: &str, job: Option<&Job>) -> Role {
    let name = files::file_name(path);
    if !gerber::recognizes(text) {
        return match by_name(&name) {
            _ if excellon::recognizes(text) => Role::Drills,
            // It is then read, and refused with its reason.
            role @ Role::Copper(_) if files::extension(path).starts_with('g') => role,
            _ => Role::Other,
        };
    }
    let mut function = gerber::file_function(text);
    if function.is_empty() {
        function = job.map(|job| job.function(&name)).unwrap_or_default();
    }
    let fields: Vec<&str> = function.iter().map(String::as_str).collect();
    match fields[..] {
        [] => by_name(&name),
        ["copper", _, "top", ..] => Role::Copper(TOP),
        ["copper", _, "bot", ..] => Role::Copper(BOTTOM),
        ["copper", ..] => gerber::copper_number(&function)
            .map_or(Role::Unknown, |n| Role::Copper(n.saturating_sub(1))),
        ["soldermask", side, ..] => Role::Mask(usize::from(side != "top")),
        ["profile", ..] => Role::Outline(0),
        ["plated" | "nonplated", ..] => Role::Drills,
        _ => match by_name(&name) {
            outline @ Role::Outline(_) => outline,
            _ => Role::Other,
        },
    }
}

/// The names that KiCad, Altium, Eagle, EasyEDA and OrCAD give their files.
fn by_name(name: &str) -> Role {
    let name = name.to_lowercase();
    let (stem, extension) = name.rsplit_once('.').unwrap_or((&name, ""));
    let numbered = |prefix: &str| extension.strip_prefix(prefix)?.parse::<usize>().ok();
    match extension {
        "gtl" | "cmp" | "top" => return Role::Copper(TOP),
        "gbl" | "sol" | "bot" => return Role::Copper(BOTTOM),
        "gts" | "stc" | "smt" => return Role::Mask(0),
        "gbs" | "sts" | "smb" => return Role::Mask(1),
        "gko" | "gml" | "dim" | "oln" => return Role::Outline(2),
        "gm1" | "gm" => return Role::Outline(3),
        "gto" | "gbo" | "gtp" | "gbp" | "gpt" | "gpb" | "gta" | "gba" | "plc" | "pls" | "crc"
        | "crs" => {
            return Role::Other;
        }
        _ if numbered("gp").is_some() => return Role::Plane,
        _ if ["gm", "gd", "gg"]
            .iter()
            .any(|prefix| numbered(prefix).is_some()) =>
        {
            return Role::Other;
        }
        _ => {}
    }
    match ["g", "gl", "in", "ly"].into_iter().find_map(numbered) {
        Some(number) => Role::Copper(number),
        None => by_stem(&stem.replace(|c: char| !c.is_alphanumeric(), "")),
    }
}

/// The end of a name without its punctuation. Its start is the project's, and may hold any word.
fn by_stem(stem: &str) -> Role {
    let ends = |words: &str| words.split(' ').any(|word| stem.ends_with(word));
    let unnumbered = stem
        .trim_end_matches("cu")
        .trim_end_matches(|c: char| c.is_ascii_digit());
    let number = stem.trim_end_matches("cu")[unnumbered.len()..]
        .parse::<usize>()
        .ok();
    let is_inner = ["in", "inner", "innerlayer", "copperl", "midlayer", "signal"]
        .iter()
        .any(|w| unnumbered.ends_with(w));
    if ends("fcu cutop coppertop topcopper toplayer") {
        Role::Copper(TOP)
    } else if ends("bcu cubottom copperbottom copperbot bottomcopper bottomlayer") {
        Role::Copper(BOTTOM)
    } else if let Some(number) = number.filter(|_| is_inner) {
        Role::Copper(number)
    } else if ends("fmask masktop topmask topsoldermask topsoldermasklayer topsolder") {
        Role::Mask(0)
    } else if ends(
        "bmask maskbottom maskbot bottommask bottomsoldermask bottomsoldermasklayer bottomsolder",
    ) {
        Role::Mask(1)
    } else if ends("edgecuts profile outline outlinelayer") {
        Role::Outline(1)
    } else if [
        "silk",
        "paste",
        "legend",
        "fab",
        "courtyard",
        "crtyd",
        "adhes",
        "map",
        "document",
    ]
    .iter()
    .any(|w| stem.contains(w))
    {
        Role::Other
    } else if ends("top front") {
        Role::Copper(TOP)
    } else if ends("bottom back") {
        Role::Copper(BOTTOM)
    } else {
        Role::Unknown
    }
}

#[test]
fn the_usual_names_are_known() {
    let cases = [
        ("amp-F_Cu.gbr", Role::Copper(TOP)),
        ("amp-In2_Cu.gbr", Role::Copper(2)),
        ("amp-B.Cu.gbr", Role::Copper(BOTTOM)),
        ("amp-Edge_Cuts.gbr", Role::Outline(1)),
        ("amp-F_Silkscreen.gbr", Role::Other),
        ("Amp.GTL", Role::Copper(TOP)),
        ("Amp.G2", Role::Copper(2)),
        ("Amp.GP1", Role::Plane),
        ("Amp.GM13", Role::Other),
        ("copper_bottom.gbr", Role::Copper(BOTTOM)),
        ("copper_l3.gbr", Role::Copper(3)),
        ("soldermask_top.gbr", Role::Mask(0)),
        ("silkscreen_top.gbr", Role::Other),
        ("Gerber_BoardOutlineLayer.GKO", Role::Outline(2)),
        ("notes.gbr", Role::Unknown),
    ];
    for (name, role) in cases {
        assert_eq!(by_name(name), role, "{name}");
    }
}
