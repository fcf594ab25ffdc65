//! Puts the web page's form into a canonical state, when it is read from a URL or stored in one. This drops default
//! options and surplus empty runs, and splits a past run's memory, such as `38G/node`, into its two controls.

use crate::{
    axes,
    form::{Form, NOT_CHOSEN, PastRun},
};

pub(crate) fn normalized(mut form: Form) -> Form {
    let defaults = [("--reserve", "auto"), ("--precision", "f64")];
    form.options.retain(|flag, text| !defaults.contains(&(flag, text)));
    axes::normalize(&mut form);
    form.runs.retain(|run| !run.is_empty());
    form.runs.iter_mut().for_each(split_off_the_scope);
    if form.runs.is_empty() {
        form.runs.push(PastRun::empty());
    }
    form
}

/// Moves a suffix such as `/node` from a run's memory field to its `scope`, which is a drop-down list.
fn split_off_the_scope(run: &mut PastRun) {
    let scopes = ["/rank", "/node", "/job"];
    if let Some(scope) = scopes.into_iter().find(|scope| run.memory.ends_with(scope)) {
        run.memory.truncate(run.memory.len() - scope.len());
        run.scope = scope.into();
    } else if run.scope.is_empty() && run.ranks.is_empty() {
        // A serial run needs no scope. If the user adds ranks to it, the page asks for one.
        run.scope = NOT_CHOSEN.into();
    }
}
