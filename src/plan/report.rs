//! Plans and checks as text, 80 columns wide.

use std::fmt::{self, Display, Formatter};

use super::{check::GridCheck, footprint::Footprint, grid_plan::GridPlan};
use crate::{
    grid::{choices::Reserve, grid_memory::GridMemory, model::Model},
    smooth::Backend,
    text::{bytes, counted, join, row},
    wide::narrow,
};

fn percent(part: u64, whole: u64) -> String {
    format!("{:.1}%", 100.0 * part as f64 / whole.max(1) as f64)
}

/// What the grid of `model` at N = `n` needs, in words.
fn needs(model: &Model, n: u64) -> String {
    match narrow(model.cost(n).needed()) {
        u64::MAX => "needs more than 16 EiB".into(),
        needed => format!(
            "needs {}{} ({} of the budget){}",
            bytes(needed),
            if model.reserve() == Reserve::None { "" } else { " with its reserve" },
            percent(needed, model.budget().bytes()),
            if model.fits(n) && !model.cost(n).fits_with_workspace() {
                ", and leaves no room for its workspace"
            } else {
                ""
            },
        ),
    }
}

impl Footprint {
    fn write_grid_and_budget(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut grid = join(self.shape(), " x ");
        if self.padded_shape() != self.shape() {
            grid += &format!(", padded to {}", join(self.padded_shape(), " x "));
        }
        row(f, "Grid", grid)?;
        if !self.model().is_periodic() {
            let ffts =
                self.model().each_axis(self.side(), |axis, typed| match axis.transformed(typed) {
                    1 => "none".into(),
                    length if length == axis.padded(typed) => {
                        format!("{} of {length}", axis.transform)
                    }
                    length => format!("{} by an FFT of {length}", axis.transform),
                });
            row(f, "Transforms", join(ffts, ", "))?;
        }
        let is_one_of_several = self.model().cluster().is_some() || self.model().is_on_gpu();
        let per_node =
            if is_one_of_several { format!(" per {}", self.model().unit()) } else { String::new() };
        let budget = self.budget_bytes();
        let source = self.budget_source();
        row(f, "Budget", format!("{}{per_node} = {budget} bytes ({source})", bytes(budget)))?;
        let reserve = bytes(self.reserve_bytes());
        let reserve = match self.model().reserve() {
            Reserve::None => "none".into(),
            Reserve::Auto if self.model().is_on_gpu() => {
                let context =
                    if self.model().overhead().is_some() { "" } else { ", the runtime's context" };
                format!("{reserve} (auto: workspace{context} and a margin)")
            }
            Reserve::Auto => format!("{reserve} (auto: workspace, page tables and a margin)"),
            Reserve::Share(share) => format!("{reserve} ({share} of the budget)"),
            Reserve::Bytes(_) => reserve,
        };
        row(f, "Reserve", reserve)
    }

    fn write_memory(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let model = self.model();
        let cost = self.model().cost(self.side());
        let held = match model.grid_memory() {
            GridMemory::BytesPerPoint(each) => format!("{each} bytes a point"),
            GridMemory::Arrays(arrays) => format!(
                "{arrays} {} {} {}",
                if self.real() { "real" } else { "complex" },
                self.precision(),
                if arrays.get() == 1.0 { "array" } else { "arrays" },
            ),
        };
        let on_node = narrow(cost.arrays);
        let all = bytes(self.array_bytes());
        let share = percent(on_node, self.budget_bytes());
        let place = match model.cluster() {
            Some(_) => format!(" in all; {} on the fullest {}", bytes(on_node), model.unit()),
            None => String::new(),
        };
        row(f, "Memory", format!("{held}, {all}{place} ({share} of the budget)"))?;
        if let Some(each) = model.root_bytes() {
            let root = bytes(narrow(cost.root_arrays));
            row(
                f,
                "One rank",
                format!("{root} of that, at {each} bytes a point of the whole grid"),
            )?;
        }
        if model.arrays_are_assumed() {
            row(f, "Arrays", "3 is assumed; `fftfit calibrate` measures what your program holds")?;
        }
        match model.overhead() {
            Some(overhead) => row(f, "Overhead", format!("{} for each process", bytes(overhead))),
            None => Ok(()),
        }
    }

    fn write_workspace(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let size = bytes(self.workspace_bytes());
        let backend = self.backend();
        let threads = counted(self.threads(), "thread");
        let mut text = match (self.model().grid_memory(), backend) {
            (GridMemory::BytesPerPoint(_), _) if self.workspace_bytes() == 0 => return Ok(()),
            (GridMemory::BytesPerPoint(_), _) => size,
            (_, Backend::RustFft | Backend::NdRustFft) => {
                format!("at most {size} for {backend} on {threads}")
            }
            _ if self.model().is_on_gpu() => format!("an estimated {size} for {backend}"),
            _ => format!("an estimated {size} for {backend} on {threads}"),
        };
        if self.model().cluster().is_some() {
            let buffers = counted(self.model().buffers(), "transposition buffer");
            text += &format!("; this is per {}, with {buffers} on each rank", self.model().unit());
        }
        row(f, "Workspace", text)
    }

    fn write_use(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.write_memory(f)?;
        self.write_workspace(f)?;
        if let Some(cluster) = self.model().cluster() {
            let ranks = format!(
                "{} on {} (at most {} each), in {}; {} idle; the fullest holds {}",
                cluster.ranks,
                counted(cluster.nodes, self.model().unit()),
                cluster.ranks_per_node,
                cluster.pencil.map_or("slabs".into(), |pencil| format!("{pencil} pencils")),
                self.idle_ranks().unwrap_or(0),
                bytes(self.rank_array_bytes().unwrap_or(0)),
            );
            row(f, "Ranks", ranks)?;
        }
        if let Some(counts) = self.dividing_ranks() {
            row(
                f,
                "Other ranks",
                format!("{} would divide this grid evenly", join(counts, " or ")),
            )?;
        }
        if let Some(wavenumbers) = self.max_wavenumbers() {
            let wavenumbers = join(wavenumbers, ", ");
            row(f, "Dealiasing", format!("2/3 rule: alias-free up to wavenumber {wavenumbers}"))?;
        }
        if let Some(modes) = self.modes() {
            row(f, "Dealiasing", format!("3/2 rule: this grid pads {} modes", join(modes, " x ")))?;
        }
        Ok(())
    }
}

impl GridPlan {
    /// D, with two decimals where it is a plain root. They are for show: the floor is exact.
    fn bound(&self) -> String {
        let model = self.model();
        let floor = self.max_side();
        let free = model.free_axes() as f64;
        let [low, high] = [floor, floor.saturating_add(1)].map(|n| model.cost(n).arrays.to_f64());
        let is_power = (high / low / (1.0 + 1.0 / floor as f64).powf(free) - 1.0).abs() < 1e-12;
        if !is_power || model.is_real() || model.reserve() == Reserve::Auto || floor >> 32 > 0 {
            return floor.to_string();
        }
        let room = (self.budget_bytes() - self.reserve_bytes()) as f64;
        let room = room - model.cost(floor).overheads.to_f64();
        let root = floor as f64 * (room / low).powf(1.0 / free);
        format!("{floor}.{:02}", ((root - floor as f64) * 100.0).clamp(0.0, 99.0) as u8)
    }
}

impl Display for GridPlan {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let model = self.model();
        let n = self.n();
        write!(f, "N = {n} = {}", self.factors())?;
        self.write_grid_and_budget(f)?;
        row(f, "Bound", format!("D = {}; N is {}", self.bound(), self.fast_sides()))?;
        self.write_use(f)?;
        match self.evenly_divided_n() {
            Some(even) if even == n => row(f, "Even split", "the ranks divide this grid evenly")?,
            Some(even) => row(f, "Even split", format!("N = {even} {}", needs(model, even)))?,
            None if model.cluster().is_some() => {
                row(f, "Even split", "no fast grid that fits divides evenly among these ranks")?;
            }
            None => {}
        }
        let power = 1 << self.max_side().ilog2();
        row(f, "Power of 2", format!("N = {power} {}", needs(model, power)))?;
        match self.next_n() {
            Some(next) => row(f, "Next size", format!("N = {next} {}", needs(model, next))),
            None => Ok(()),
        }
    }
}

impl GridCheck {
    fn headline(&self) -> String {
        let speed = if self.fast() { "fast" } else { "slow" };
        if self.fits() && !self.fits_with_workspace() {
            return format!(
                "The arrays fit, but not with the FFT's workspace. The grid is {speed}."
            );
        }
        let assumed =
            if self.model().arrays_are_assumed() { " with the assumed 3 arrays" } else { "" };
        let (verdict, link) = match (self.fits(), self.fast()) {
            (true, true) => ("fits", "and"),
            (true, false) => ("fits", "but"),
            (false, true) => ("does not fit", "though it"),
            (false, false) => ("does not fit", "and"),
        };
        format!("This grid {verdict}{assumed}, {link} is {speed}.")
    }
}

impl Display for GridCheck {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.headline())?;
        self.write_grid_and_budget(f)?;
        self.write_use(f)?;
        for (axis, reason) in self.slow_axes() {
            row(f, &format!("Axis {}", axis + 1), format!("slow: {reason}"))?;
        }
        let offers = [
            ("Smaller", self.smaller()),
            ("Larger", self.larger()),
            ("Fits", self.largest_fitting()),
        ];
        for (label, lengths) in offers {
            if let Some(lengths) = lengths.filter(|&lengths| lengths != self.shape()) {
                let needs = self.offered(lengths).map_or(String::new(), |model| needs(model, 0));
                row(f, label, format!("{} {needs}", join(lengths, " x ")))?;
            }
        }
        row(f, "Job", self.nodes_reason())
    }
}
