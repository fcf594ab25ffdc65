//! A planner's options, as the words of a command line.

use crate::{
    cluster::{options::Pencils, shell::exact_size},
    command_line::command_line,
    grid::{
        choices::{Precision, Reserve},
        description::Description,
    },
    memory::Budget,
    text::join,
};

/// The `fftfit plan` command for a program that is `described` so, in this `budget`.
pub(super) fn plan_command(described: &Description, budget: &Budget) -> String {
    let cluster = described.cluster().options;
    let switch = |is_on: bool| is_on.then(String::new);
    let options = [
        ("--dims", text(described.dims)),
        ("--shape", text(&described.shape)),
        ("--precision", text(Some(described.precision).filter(|&kind| kind != Precision::F64))),
        ("--real", switch(described.real)),
        ("--pad", text(&described.pads)),
        ("--transform", text(&described.transforms)),
        ("--dealias", text(described.dealias)),
        ("--backend", described.backend.map(|_| described.backend_name().into())),
        ("--primes", text(described.primes.iter().flatten())),
        (if budget.is_per_rank() { "--ram-per-rank" } else { "--ram" }, Some(size_of(budget))),
        ("--gpu", switch(described.gpu)),
        ("--reserve", described.reserve.map(reserve_as_typed)),
        ("--bytes-per-point", text(described.bytes_per_point)),
        ("--root-bytes-per-point", text(described.cluster().root_bytes_per_point)),
        ("--overhead", described.overhead.map(exact_size)),
        ("--threads", text(described.threads)),
        ("--partition", text(&described.cluster().partition)),
        ("--cores", text(cluster.cores)),
        ("--ranks", text(cluster.ranks)),
        ("--nodes", text(cluster.nodes)),
        ("--ranks-per-node", text(cluster.ranks_per_node)),
        ("--parallel-fft", text(cluster.library)),
        ("--pencil", cluster.pencils.map(pencils_as_typed)),
        ("--even", switch(cluster.even)),
        ("--buffers", text(cluster.buffers)),
        ("--no-mem", switch(described.cluster().no_mem)),
    ];
    let multiples = described.multiples.iter().map(|factor| ("--multiple-of", text([factor])));
    let options: Vec<_> = options.into_iter().chain(multiples).collect();
    let given = options.iter().filter_map(|(flag, text)| Some((*flag, text.as_deref()?)));
    command_line(["fftfit", "plan"], given)
}

/// Some `values` with commas between them, unless there are none.
fn text(values: impl IntoIterator<Item = impl std::fmt::Display>) -> Option<String> {
    Some(join(values, ",")).filter(|text| !text.is_empty())
}

fn size_of(budget: &Budget) -> String {
    let bytes = budget.bytes();
    // A card's true size stays in MiB, so that it is not taken for the size in the card's name.
    if !budget.is_in_whole_gigabytes && bytes.is_multiple_of(1 << 20) {
        return format!("{}M", bytes >> 20);
    }
    exact_size(bytes)
}

fn reserve_as_typed(reserve: Reserve) -> String {
    match reserve {
        Reserve::Auto => "auto".into(),
        Reserve::None => "none".into(),
        Reserve::Share(share) => share.to_string(),
        Reserve::Bytes(bytes) => exact_size(bytes),
    }
}

fn pencils_as_typed(pencils: Pencils) -> String {
    match pencils {
        Pencils::Stated(pencil) => pencil.to_string(),
        Pencils::Auto => "auto".into(),
    }
}
