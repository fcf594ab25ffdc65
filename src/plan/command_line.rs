//! From a plan back to the command that gives it.

use super::grid_plan::GridPlan;
use crate::{
    grid::{
        choices::{Precision, Reserve},
        cluster_options::Pencils,
        holding::Growth,
        model::Model,
    },
    text::{exact_size, join},
    wide::narrow,
};

impl GridPlan {
    /// A `fftfit plan` command that gives the same N on any machine.
    ///
    /// It has the options of `model`, which are those that this plan was asked for, and what the program
    /// holds.
    pub(crate) fn command_line(&self, model: &Model) -> String {
        let options =
            [self.grid_options(), self.memory_options(model), cluster_options(model)].concat();
        format!("fftfit plan {}", join(options, " "))
    }

    fn grid_options(&self) -> Vec<String> {
        let model = self.model();
        let given = model.description();
        let list =
            |name: &str, items: String| (!items.is_empty()).then(|| format!("{name} {items}"));
        let mut options = vec![match &given.shape {
            Some(shape) => format!("--shape {shape}"),
            None => format!("--dims {}", model.axes().len()),
        }];
        options.extend(given.real.then(|| "--real".into()));
        options.extend((given.precision == Precision::F32).then(|| "--precision f32".into()));
        options.extend(list("--pad", join(&given.pads, ",")));
        options.extend(list("--transform", join(&given.transforms, ",")));
        options.extend(given.dealias.map(|rule| format!("--dealias {rule}")));
        options.extend(given.backend.map(|_| format!("--backend {}", given.backend_name())));
        options
            .extend(given.primes.as_ref().map(|primes| format!("--primes {}", join(primes, ","))));
        options.extend(given.multiples.iter().map(|factor| format!("--multiple-of {factor}")));
        options.extend(given.threads.map(|threads| format!("--threads {threads}")));
        options
    }

    fn memory_options(&self, model: &Model) -> Vec<String> {
        let budget = model.budget();
        let mut options = Vec::from_iter(model.is_on_gpu().then(|| "--gpu".into()));
        // A card's true size stays in MiB, so that it is not taken for its name.
        let is_true_size = model.is_on_gpu() && !budget.is_in_whole_gigabytes();
        options.push(match budget.bytes() {
            bytes if is_true_size && bytes.is_multiple_of(1 << 20) => {
                format!("--ram {}M", bytes >> 20)
            }
            bytes => format!("--ram {}", exact_size(bytes)),
        });
        options.extend(self.reserve_to_state().map(|reserve| format!("--reserve {reserve}")));
        options.extend(match model.holding().growth {
            Growth::Arrays(arrays) => Some(format!("--arrays {arrays}")),
            Growth::BytesPerPoint(bytes) => Some(format!("--bytes-per-point {bytes}")),
            Growth::NotYetLearnt => None,
        });
        options.extend(model.overhead().map(|bytes| format!("--overhead {}", exact_size(bytes))));
        options.extend(model.root_bytes().map(|bytes| format!("--root-bytes-per-point {bytes}")));
        options
    }

    /// The reserve, unless it is the default for a stated budget.
    fn reserve_to_state(&self) -> Option<String> {
        let model = self.model();
        if model.budget().limits_each_process() {
            // No option says that each process has a limit of its own. So all is held back that a
            // plain budget would have left at the largest side.
            let plain = model.with_budget(self.budget_bytes()).cost(self.max_side());
            return Some(exact_size(self.budget_bytes() - narrow(plain.arrays + plain.overheads)));
        }
        if model.description().reserve.is_none() && !model.budget().is_detected() {
            return None;
        }
        Some(match model.reserve() {
            Reserve::Auto => "auto".into(),
            Reserve::None => "none".into(),
            Reserve::Share(share) => share.to_string(),
            Reserve::Bytes(bytes) => exact_size(bytes),
        })
    }
}

fn cluster_options(model: &Model) -> Vec<String> {
    let given = model.description().cluster;
    let mut options = Vec::new();
    if let Some(cores) = given.cores {
        let counts = [
            ("cores", Some(cores)),
            ("nodes", given.nodes),
            ("ranks", given.ranks),
            ("ranks-per-node", given.ranks_per_node),
        ];
        options.extend(
            counts.into_iter().filter_map(|(name, count)| Some(format!("--{name} {}", count?))),
        );
        options.extend(given.even.then(|| "--even".into()));
    } else if let Some(cluster) = model.ranks_on_nodes() {
        options.push(format!("--ranks {}", cluster.ranks));
        if cluster.nodes > 1 && !model.is_on_gpu() {
            options.push(format!("--nodes {}", cluster.nodes));
        }
        if cluster.ranks_per_node != cluster.ranks.div_ceil(cluster.nodes) {
            options.push(format!("--ranks-per-node {}", cluster.ranks_per_node));
        }
    }
    options.extend(given.pencils.map(|pencils| match pencils {
        Pencils::Stated(pencil) => format!("--pencil {pencil}"),
        Pencils::Auto => "--pencil auto".into(),
    }));
    options.extend(given.buffers.map(|buffers| format!("--buffers {buffers}")));
    options
}
