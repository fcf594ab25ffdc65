//! The field of each option. Its label is the one in fftfit's table of options.

use fftfit::options::{Setting, Task, with_flags_renamed};
use serde::Serialize;

use crate::{
    lists::{self, Choices},
    words::{NEED_A_MACHINE, label_of},
};

/// The part of the page that a field stands in.
#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Section {
    Main,
    /// It has a control in the row of each axis.
    Axes,
    Holds,
    Cluster,
    More,
    /// It stands beside an answer that depends on it.
    Answer,
}

/// The options that most users need, in the page's order, each with its place, an example and a hint. The
/// others are under "More", with their line of help.
const ORDINARY: [(&str, Section, &str, &str); 15] = [
    ("--ram", Section::Main, "e.g. 64G", "All that your machine, one node or one GPU has."),
    (
        "--dims",
        Section::Main,
        "",
        "How many axes the grid has. If you do not say, the largest grid has 2.",
    ),
    ("--real", Section::Main, "", "A real array takes half the memory."),
    ("--precision", Section::Main, "", ""),
    ("--transform", Section::Axes, "", ""),
    ("--pad", Section::Axes, "", ""),
    ("--gpu", Section::Main, "", ""),
    ("--reserve", Section::Main, "", ""),
    ("--arrays", Section::Holds, "e.g. 12", "How many arrays of the grid's size it holds at once."),
    ("--no-gather", Section::Answer, "", ""),
    (
        "--cores",
        Section::Cluster,
        "e.g. 128",
        "A node is one machine of a cluster, and a rank is one MPI process.",
    ),
    ("--nodes", Section::Cluster, "", "Give this only if the count of nodes is fixed."),
    ("--ranks", Section::Cluster, "", "Give this only if the count of ranks is fixed."),
    (
        "--parallel-fft",
        Section::Cluster,
        "",
        "It sets how the ranks share the grid, and their buffers.",
    ),
    (
        "--pencil",
        Section::Cluster,
        "",
        "A slab is some whole planes. A pencil is cut along two axes.",
    ),
];

#[derive(Serialize)]
pub(crate) struct Field {
    pub(crate) flag: &'static str,
    label: &'static str,
    example: &'static str,
    hint: String,
    pub(crate) section: Section,
    pub(crate) is_a_switch: bool,
    choices: Option<Choices>,
}

/// The options of a request, but for those that give past runs. The other questions have no more.
pub(crate) fn all() -> Vec<Field> {
    let has_a_field =
        |setting: &Setting| !setting.is_of_the_past() && !NEED_A_MACHINE.contains(&setting.flag);
    let settings = Task::Request.settings().map(|(_, setting)| setting);
    let mut settings: Vec<_> = settings.filter(has_a_field).collect();
    let place = |setting: &Setting| ORDINARY.iter().position(|(flag, ..)| *flag == setting.flag);
    settings.sort_by_key(|setting| place(setting).unwrap_or(ORDINARY.len()));
    let field = |setting: Setting| {
        let (section, example, hint) = match place(&setting).map(|place| ORDINARY[place]) {
            Some((_, section, example, hint)) => (section, example, hint.into()),
            None => (Section::More, "", hint_under_more(&setting)),
        };
        Field {
            flag: setting.flag,
            label: setting.label,
            example,
            hint,
            section,
            is_a_switch: setting.value.is_empty(),
            choices: lists::of(setting.flag),
        }
    };
    settings.into_iter().map(field).collect()
}

/// The command's line of help, with labels for flags, unless that tells of what the form does otherwise.
fn hint_under_more(setting: &Setting) -> String {
    match setting.flag {
        "--partition" => {
            "The name of Slurm's partition or PBS's queue, for the job's script.".into()
        }
        "--backend" => "It decides which lengths are fast.".into(),
        "--dealias" => "Choose a rule if your program zeroes the high modes.".into(),
        _ => with_flags_renamed(setting.help, label_of) + ".",
    }
}
