//! All that the page shows of a form, apart from its answer.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use crate::{
    address, command,
    fault::Fault,
    fields::{self, Choices, Section},
    form::{Form, Question},
    past_jobs::{Listed, Report},
};

#[derive(Serialize)]
pub(crate) struct View {
    address: String,
    /// It is empty while the form lacks something, since the command might assume that.
    command: String,
    /// Each field that applies, by its flag, with its list if it has one.
    shown: BTreeMap<&'static str, Option<Choices>>,
    /// The sections that must be unfolded, so that the answer rests on nothing unseen.
    unfolded: BTreeSet<Section>,
    shows_runs: bool,
    shows_the_report: bool,
    listed: Vec<Listed>,
    /// What the user should know of the form as it stands.
    notes: Vec<String>,
}

pub(crate) fn of(form: &Form) -> View {
    let report = Report::of(form);
    let line = command::line(form, &report);
    let fields: Vec<_> =
        fields::all().into_iter().filter(|field| form.applies(field.flag)).collect();
    let filled = fields.iter().filter(|field| form.has(field.flag)).map(|field| field.section);
    let is_complete = Fault::before_asking(form, &report).is_none();
    View {
        address: address::of(form, &line),
        command: if is_complete { format!("fftfit {line}") } else { String::new() },
        shown: fields.iter().map(|field| (field.flag, fields::choices(field.flag, form))).collect(),
        unfolded: filled
            .chain((form.question == Question::Job).then_some(Section::Cluster))
            .collect(),
        shows_runs: form.uses_runs(),
        shows_the_report: form.uses_a_report(),
        listed: report.list(form),
        notes: [notes(form), report.notes(form)].concat(),
    }
}

/// Word of the figures that the user has not typed.
fn notes(form: &Form) -> Vec<String> {
    let mut notes = Vec::new();
    if form.options == address::example().options {
        notes.push("The figures in the form are an example. Replace them with your own.".into());
    }
    if form.assumes_arrays && form.applies("--arrays") && !form.has("--bytes-per-point") {
        notes.push("The link does not count your arrays, so this assumes 3. Give your own count under “Arrays”.".into());
    }
    notes
}
