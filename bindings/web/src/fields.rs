//! The field of each option. Its label is the one in fftfit's table of options.

use fftfit::options::{Message, Setting, Task};
use serde::Serialize;

use crate::form::{Form, Question};

/// The part of the page that a field stands in.
#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Section {
    Main,
    Holds,
    Cluster,
    More,
}

/// The options that most users need, in the page's order, each with its place and a hint. The others
/// are under "More", with their line of help.
const ORDINARY: [(&str, Section, &str); 14] = [
    (
        "--ram",
        Section::Main,
        "That of your machine, of one node or of one GPU, such as 64G or 245000M.",
    ),
    (
        "--dims",
        Section::Main,
        "How many axes the grid has. If this is empty, the largest grid has 2.",
    ),
    ("--real", Section::Main, "A real array takes half the memory."),
    ("--precision", Section::Main, ""),
    (
        "--pad",
        Section::Main,
        "Some programs transform a larger grid than the one that you give them.",
    ),
    (
        "--transform",
        Section::Main,
        "An axis between walls has cosines or sines in place of an FFT.",
    ),
    ("--gpu", Section::Main, ""),
    ("--reserve", Section::Main, ""),
    ("--arrays", Section::Holds, "How many arrays of the grid's size it holds at once."),
    (
        "--cores",
        Section::Cluster,
        "A node is one machine of a cluster, and a rank is one MPI process. If this is empty, each node runs one rank.",
    ),
    ("--nodes", Section::Cluster, "Give this only if the count of nodes is fixed."),
    ("--ranks", Section::Cluster, "Give this only if the count of ranks is fixed."),
    (
        "--parallel-fft",
        Section::Cluster,
        "It sets how the ranks share the grid, and their buffers.",
    ),
    ("--pencil", Section::Cluster, "A slab is some whole planes. A pencil is cut along two axes."),
];

#[derive(Serialize)]
pub(crate) struct Field {
    pub(crate) flag: &'static str,
    label: &'static str,
    hint: String,
    pub(crate) section: Section,
    pub(crate) is_a_switch: bool,
}

/// The usual values of a field, to choose from a list.
#[derive(Serialize)]
pub(crate) struct Choices {
    /// Each one's text as the option takes it, and its name in the list.
    values: Vec<(String, &'static str)>,
    /// An example of the other values that may be typed. It is empty if there are no others.
    other: &'static str,
}

/// The options of a request, but for those that give past runs. The other questions have no more.
pub(crate) fn all() -> Vec<Field> {
    let settings = Task::Request.settings().map(|(_, setting)| setting);
    let mut settings: Vec<_> = settings.filter(|setting| !setting.is_of_the_past()).collect();
    let place = |setting: &Setting| ORDINARY.iter().position(|(flag, ..)| *flag == setting.flag);
    settings.sort_by_key(|setting| place(setting).unwrap_or(ORDINARY.len()));
    let field = |setting: Setting| {
        let (section, hint) = match place(&setting).map(|place| ORDINARY[place]) {
            Some((_, section, hint)) => (section, hint.into()),
            None => (Section::More, help_by_labels(setting.help)),
        };
        Field {
            flag: setting.flag,
            label: setting.label,
            hint,
            section,
            is_a_switch: setting.value.is_empty(),
        }
    };
    settings.into_iter().map(field).collect()
}

/// The label of the option with this `flag` in quotes, or the flag itself if the page has no such field.
pub(crate) fn quoted_label(flag: &str) -> String {
    Task::Request.setting(flag).map_or(flag.into(), |setting| format!("“{}”", setting.label))
}

/// A `message` as a sentence that names fields by their labels.
pub(crate) fn in_the_forms_words(message: &Message) -> String {
    let text = message.spelt(quoted_label);
    let mut letters = text.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    // The product's name, and those of commands, keep their small letters.
    let is_a_name = ["fftfit", "sacct", "seff", "qstat", "srun", "mpirun"]
        .iter()
        .any(|name| text.starts_with(name));
    let sentence = if is_a_name { text.clone() } else { first.chain(letters).collect() };
    if sentence.ends_with(['.', '?']) { sentence } else { sentence + "." }
}

/// A line of the command's `help` as a sentence that names fields, and not flags.
fn help_by_labels(help: &str) -> String {
    let by_label = |word: &str| {
        let flag = word.trim_end_matches([',', ';', ']']);
        if flag.starts_with("--") { quoted_label(flag) + &word[flag.len()..] } else { word.into() }
    };
    help.split(' ').map(by_label).collect::<Vec<_>>().join(" ") + "."
}

/// The list for the field with this `flag`, if it has one.
pub(crate) fn choices(flag: &str, form: &Form) -> Option<Choices> {
    let (values, other): (&[_], _) = match flag {
        "--precision" => (&[("", "Double, of 64 bits"), ("f32", "Single, of 32 bits")], ""),
        "--pad" => (
            &[
                ("", "None"),
                ("3/2", "To 3/2 of each axis, against aliasing"),
                ("2", "To twice each axis"),
            ],
            "+40, or 3/2,3/2,1 for each axis",
        ),
        "--transform" => return Some(walls(form)),
        "--reserve" if form.has("--gpu") => (
            &[("", "Enough for the FFT and the driver"), ("none", "None"), ("10%", "A tenth")],
            "2G or 25%",
        ),
        "--reserve" if form.question == Question::Job => (
            &[
                ("", "What every job needs"),
                ("auto", "Enough for the FFT and the system"),
                ("10%", "A tenth"),
            ],
            "2G or 25%",
        ),
        "--reserve" => (
            &[("", "None"), ("auto", "Enough for the FFT and the system"), ("10%", "A tenth")],
            "2G or 25%",
        ),
        "--parallel-fft" => (
            &[
                ("", "Another one, or my own"),
                ("fftw-mpi", "FFTW-MPI"),
                ("2decomp", "2DECOMP&FFT"),
                ("p3dfft", "P3DFFT"),
                ("heffte", "heFFTe"),
                ("mpi4py-fft", "mpi4py-fft"),
                ("dedalus", "Dedalus"),
                ("cudecomp", "cuDecomp"),
            ],
            "",
        ),
        "--pencil" if form.has("--parallel-fft") => (&[("", "As the library has them")], "4x8"),
        "--pencil" => {
            (&[("", "None: the ranks hold slabs"), ("auto", "The squarest that fit")], "4x8")
        }
        _ => return None,
    };
    Some(Choices {
        values: values.iter().map(|&(text, name)| (text.into(), name)).collect(),
        other,
    })
}

fn walls(form: &Form) -> Choices {
    let mut values = vec![(String::new(), "None: every axis is periodic")];
    if let Some(axes @ 2..=3) = form.axes() {
        let on_the_last = |kind: &str| "fft,".repeat(axes - 1) + kind;
        values.extend([
            (on_the_last("dct1"), "On the last axis, with points on them"),
            (on_the_last("dct"), "On the last axis, with no points on them"),
        ]);
    }
    values.extend([
        ("dct1".into(), "On every axis, with points on them"),
        ("dct".into(), "On every axis, with no points on them"),
    ]);
    Choices { values, other: "fft,dst1,none for each axis" }
}
