//! All that the page shows of a form, apart from its answer.

use std::collections::BTreeSet;

use serde::Serialize;

use crate::{
    address,
    axes::{self, Axis},
    command,
    fault::Fault,
    fields::{self, Section},
    form::{Form, Question},
    past_jobs::{Listed, Report},
};

#[derive(Serialize)]
pub(crate) struct View {
    address: String,
    /// It is empty while the form lacks something, since the command might assume that.
    command: String,
    /// The command that asks for any job. A choice among the good jobs holds while this stays the same.
    job_question: String,
    /// The flags of the fields that apply.
    shown: Vec<&'static str>,
    axes: Vec<Axis>,
    /// Whether the question is for the largest grid, and there is a grid whose proportions it could keep.
    may_follow_the_grid: bool,
    puts_pbs_first: bool,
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
    let listed = report.list(form);
    let for_any_job = Form { question: Question::Job, chosen: None, ..form.clone() };
    let has_qstat = form.uses_a_report() && form.report.contains("resources_used");
    View {
        address: address::of(form, &line),
        command: if is_complete { format!("fftfit {line}") } else { String::new() },
        job_question: command::line(&for_any_job, &report),
        shown: fields.iter().map(|field| field.flag).collect(),
        axes: axes::rows(form),
        may_follow_the_grid: form.question == Question::Largest && form.lengths().is_some(),
        puts_pbs_first: form.is_for_pbs || has_qstat,
        unfolded: filled
            .chain((form.question == Question::Job).then_some(Section::Cluster))
            .collect(),
        shows_runs: form.uses_runs(),
        shows_the_report: form.uses_a_report(),
        notes: report.notes(form, &listed),
        listed,
    }
}
