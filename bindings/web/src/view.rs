//! Everything that the web page derives from its form apart from the answer, such as the URL and the visible fields.

use std::collections::BTreeSet;

use serde::Serialize;

use crate::{
    address,
    axes::{self, Axis},
    command,
    fields::{self, Section},
    form::{Form, Question},
    past_jobs::{Listed, Report},
    validation,
};

#[derive(Serialize)]
pub(crate) struct View {
    /// The URL's fragment, which encodes the form.
    address: String,
    /// Whether the address has only a part of the *report*, the pasted output of `sacct`, `seff` or `qstat`.
    is_report_cut: bool,
    /// The equivalent command line. It is empty while a field is missing or unreadable, since the command might then
    /// assume a default.
    command: String,
    /// The flags of the fields that apply.
    shown: Vec<&'static str>,
    axes: Vec<Axis>,
    /// Whether to show the PBS script in place of the Slurm one.
    opens_pbs: bool,
    /// The sections to unfold, so that no input that affects the answer is hidden.
    unfolded: BTreeSet<Section>,
    /// The report's jobs that get a row in the form. `notes` says what is left out of the answer, the list or the URL.
    listed: Vec<Listed>,
    notes: Vec<String>,
}

pub(crate) fn of(form: &Form) -> View {
    let report = Report::of(form);
    let fields: Vec<_> =
        fields::all().into_iter().filter(|field| form.applies(field.flag)).collect();
    let filled = fields.iter().filter(|field| form.has(field.flag)).map(|field| field.section);
    let is_complete = validation::before_asking(form, &report).is_empty();
    let command = is_complete.then(|| format!("fftfit {}", command::line(form, &report, None)));
    View {
        address: address::of(form, &report),
        is_report_cut: report.is_cut_for_a_link(),
        command: command.unwrap_or_default(),
        shown: fields.iter().map(|field| field.flag).collect(),
        axes: axes::rows(form),
        opens_pbs: form.is_for_pbs || report.is_from_pbs(),
        unfolded: filled
            .chain((form.question == Question::Job).then_some(Section::Cluster))
            .collect(),
        listed: report.rows().to_vec(),
        notes: report.notes(),
    }
}
