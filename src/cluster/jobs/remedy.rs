//! Explains why there is no job for a grid, and which options would give one. Each remedy is tested before it
//! is suggested.

use super::{job::Job, job_search::JobSearch, splits};
use crate::{
    cluster::{
        options::{ClusterOptions, Pencils},
        parallel_fft::reordered,
        partition_limits::PartitionLimits,
        shell::exact_size,
        warnings::Advice,
    },
    grid::Grid,
    text::{bytes, counted},
    wide::{narrow, wide},
};

/// A grid for which there is no job.
pub(crate) struct NoJob<'a> {
    pub(crate) grid: &'a Grid,
}

impl NoJob<'_> {
    /// The cause and a remedy, in words.
    pub(crate) fn reason(&self) -> String {
        if let Some(reason) =
            self.refusal().or_else(|| self.waste()).or_else(|| self.limit_of_the_partition())
        {
            return reason;
        }
        let (cause, enough) = self.cause_and_memory();
        let more_memory = enough.map(|bytes| {
            format!("use a smaller grid, or nodes with --ram {}", self.as_typed(bytes))
        });
        let remedy =
            self.other_options().or(more_memory).or_else(|| self.other_options_and_more_memory());
        format!("{cause}; {}", remedy.unwrap_or("use a smaller grid".into()))
    }

    /// Why Slurm or a library would refuse what the user has stated, if it would.
    fn refusal(&self) -> Option<String> {
        if let Some(reason) = self.grid.refusal_on_any_ranks() {
            return Some(reason);
        }
        let cause = JobSearch::new(self.grid).stated.and(self.grid.refusal_of_its_ranks())?;
        let remedy = self.other_options().or_else(|| self.other_options_and_more_memory());
        Some(format!("{cause}; {}", remedy.unwrap_or("use fewer ranks".into())))
    }

    /// The reason, if the grid fits on the stated nodes only with most of their cores idle.
    fn waste(&self) -> Option<String> {
        let search = JobSearch::new(self.grid);
        let nodes = self.options().nodes?;
        let wasteful = search.best_on(nodes..=nodes)?;
        let better = search.replacement_if_wasteful(wasteful)?;
        Some(format!(
            "on {}, the memory has room for only {}, which would leave most cores idle; use --nodes {}",
            counted(nodes, "node"),
            counted(wasteful.layout.ranks, "rank"),
            better.layout.nodes
        ))
    }

    /// Names the partition's limit, if there would be a job without it.
    fn limit_of_the_partition(&self) -> Option<String> {
        let limits = self.grid.given_budget().partition()?;
        let PartitionLimits { name, least_nodes, most_nodes, .. } = limits;
        let unlimited = self.grid.without_limits().ok()?;
        let search = JobSearch::new(&unlimited);
        let job = search.job()?;
        let nodes =
            self.grid.site().stated_nodes().or(search.fewest_nodes()).unwrap_or(job.nodes());
        let ranks = job.ranks_per_node();
        let takes = counted(nodes, "node");
        let cause = match (limits.cpu_bytes, limits.gpus) {
            _ if nodes > *most_nodes => format!(
                "allows a job at most {} (MaxNodes, or all its nodes of this size), and this one takes {takes}",
                counted(*most_nodes, "node")
            ),
            _ if nodes < *least_nodes => format!(
                "allows no job of fewer than {least_nodes} nodes (MinNodes), and this one can use only {nodes}"
            ),
            (_, Some(gpus)) if self.grid.is_on_gpu() => format!(
                "has only {} on a node (Gres), and at most {most_nodes} nodes",
                counted(gpus, "GPU")
            ),
            (Some(most), _) if limits.most_bytes_for(ranks) < Some(job.request_bytes()) => format!(
                "allows at most {} for each CPU (MaxMemPerCPU), which is too little for these ranks",
                bytes(most)
            ),
            _ => format!(
                "has too little memory on a node, where these ranks need {}",
                bytes(job.request_bytes())
            ),
        };
        let remedy =
            self.other_options().unwrap_or("use another partition, or another grid".into());
        Some(format!("partition {name} {cause}; {remedy}"))
    }

    /// Suggests other options together with more memory. This is the last resort, for when neither helps alone.
    fn other_options_and_more_memory(&self) -> Option<String> {
        let free = with_free_layout(self.options());
        let (_, enough) = NoJob { grid: &self.grid.with_options(free).ok()? }.cause_and_memory();
        let others = NoJob { grid: &self.grid.with_budget(enough?) }.other_options()?;
        Some(format!("{others} on nodes with --ram {}", self.as_typed(enough?)))
    }

    /// Warns if there would be a job with fewer exchange buffers than fftfit has assumed.
    pub(crate) fn assumed_buffers(&self) -> Option<Advice> {
        let options = self.options();
        let assumed = self.grid.usual_buffers();
        if options.buffers.is_some() || options.library.is_some() || !self.grid.counts_arrays() {
            return None;
        }
        let gives_a_job = |&buffers: &u32| {
            self.job(ClusterOptions { buffers: Some(buffers), ..options }).is_some()
        };
        (0..assumed)
            .rev()
            .find(gives_a_job)
            .map(|fitting| Advice::AssumedBuffers { assumed, fitting })
    }

    /// Formats a size for `--ram`. GPU memory is given in MiB, since `--ram` would read a figure such as 80G as the
    /// GPU's advertised size, of which less is usable.
    fn as_typed(&self, bytes: u64) -> String {
        if self.grid.is_on_gpu() { format!("{}M", bytes >> 20) } else { exact_size(bytes) }
    }

    fn options(&self) -> ClusterOptions {
        self.grid.description().cluster().options
    }

    fn job(&self, options: ClusterOptions) -> Option<Job> {
        let grid = self.grid.with_options(options).ok()?;
        JobSearch::new(&grid).job()
    }

    /// Suggests the first of these that gives a job: other nodes, other ranks, pencils in place of slabs, no `--even`.
    fn other_options(&self) -> Option<String> {
        let options = self.options();
        let any_nodes =
            options.nodes.and_then(|_| self.job(ClusterOptions { nodes: None, ..options }));
        let on_its_nodes =
            |job: &Job| self.job(ClusterOptions { nodes: Some(job.nodes()), ..options }).is_some();
        if let Some(job) = any_nodes.filter(on_its_nodes) {
            return Some(format!("use --nodes {}", job.nodes()));
        }
        if let Some(remedy) = self.other_ranks(options) {
            return Some(remedy);
        }
        let may_add_pencils =
            self.grid.axes().len() == 3 && options.pencils.is_none() && options.library.is_none();
        if may_add_pencils
            && let Some(remedy) =
                self.other_ranks(ClusterOptions { pencils: Some(Pencils::Auto), ..options })
        {
            return Some(remedy);
        }
        let unequal_blocks_help =
            options.even && self.job(ClusterOptions { even: false, ..options }).is_some();
        unequal_blocks_help
            .then(|| "leave out --even, if your code allows unequal blocks".to_string())
    }

    /// Suggests ranks, nodes or pencils to use instead of the stated ones, if there is a job when the
    /// search may choose them.
    fn other_ranks(&self, options: ClusterOptions) -> Option<String> {
        let job = self.job(with_free_layout(options))?;
        let restated = ClusterOptions {
            ranks: options.ranks.and(Some(job.ranks())),
            pencils: match options.pencils {
                Some(Pencils::Stated(_)) => {
                    job.pencil().map(|pencil| Pencils::Stated(reordered(options.library, pencil)))
                }
                other => other,
            },
            ..options
        };
        let with_nodes = ClusterOptions { nodes: options.nodes.and(Some(job.nodes())), ..restated };
        let working =
            [restated, with_nodes].into_iter().find(|&options| self.job(options).is_some())?;

        let stated = self.options();
        let mut words = Vec::new();
        let adds_pencils = working.pencils.is_some() && stated.pencils.is_none();
        match working.pencils {
            Some(Pencils::Stated(pencil)) => words.push(format!("--pencil {pencil}")),
            Some(Pencils::Auto) if adds_pencils => words.push("--pencil auto".to_string()),
            _ => {}
        }
        words.extend(working.ranks.map(|ranks| format!("--ranks {ranks}")));
        words.extend(
            working
                .nodes
                .filter(|&nodes| Some(nodes) != stated.nodes)
                .map(|nodes| format!("--nodes {nodes}")),
        );
        let lead = match self.grid.ranks_on_nodes() {
            _ if adds_pencils => "if your code can cut the grid along two axes, use",
            Some(given) if given.ranks < job.ranks() => "use more ranks, as with",
            _ => "use",
        };
        Some(format!("{lead} {}", crate::text::join(words, " ")))
    }

    /// What rules out every job, in words, and a budget in bytes that would give one if more memory helps.
    fn cause_and_memory(&self) -> (String, Option<u64>) {
        let search = JobSearch::new(self.grid);
        let decomposition = &search.decomposition;
        let (layout, who) = match (search.stated, self.options().nodes) {
            (Some(stated), _)
                if decomposition.needs_equal_blocks
                    && !decomposition.is_equal(search.least_memory_layout(stated.ranks)) =>
            {
                let dividing = splits::with_equal_blocks(decomposition, stated.ranks).into_iter();
                let fewer = dividing.map(|split| split.ranks).fold(1, u32::max);
                let cause = format!(
                    "these {} ranks do not divide the grid into equal blocks, as --even requires, and {fewer} \
                     would",
                    stated.ranks
                );
                return (cause, None);
            }
            (Some(stated), Some(nodes)) => (
                stated.spread_over(nodes),
                format!("on {}, the fullest node", counted(nodes, "node")),
            ),
            (Some(stated), None) => (
                stated.spread_over(stated.ranks),
                format!("with {}, one of them", counted(stated.ranks, "rank")),
            ),
            (None, Some(nodes)) => {
                let split = search.least_memory_layout(nodes);
                if splits::most_busy_ranks(decomposition) < nodes
                    || split.ranks < nodes
                        && search.fewest_nodes().is_some_and(|fewest| fewest < nodes)
                {
                    return (
                        format!("the grid cannot be cut so that each of {nodes} nodes has a part"),
                        None,
                    );
                }
                (
                    split.spread_over(split.ranks),
                    format!("on {}, the fullest node", counted(nodes, "node")),
                )
            }
            (None, None) => {
                let finest = search.least_memory_layout(u32::MAX);
                let who = match self.grid.axes().len() {
                    1 => "a 1-D grid cannot be cut into slabs, and it".into(),
                    _ => format!(
                        "the grid can be cut among at most {}, and each",
                        counted(finest.ranks, "rank")
                    ),
                };
                (finest.spread_over(finest.ranks), who)
            }
        };
        let best = self
            .grid
            .candidate_process_grids(layout)
            .into_iter()
            .min_by_key(|&way| decomposition.load(way));
        match best.and_then(|layout| self.grid.with_layout(layout).ok()) {
            Some(grid) => self.too_full(&grid, &who),
            None => ("the grid needs more memory than 64 bits can count".into(), None),
        }
    }

    /// Why the fullest node of `grid` does not fit, and how much memory would give a job. `who` names that node
    /// or rank in the message.
    fn too_full(&self, grid: &Grid, who: &str) -> (String, Option<u64>) {
        let cost = grid.cost();
        let budget = wide(grid.budget().bytes());
        let over_limit = format!("more than its limit of {}", bytes(narrow(budget)));
        let request = narrow(grid.request_bytes());
        let cause = if grid.root_arrays() > budget {
            let gathered = bytes(narrow(grid.root_arrays()));
            format!(
                "one rank gathers {gathered}, {over_limit}, unless you have each rank write its own part"
            )
        } else if cost.overheads > budget {
            format!(
                "its processes may need {} of fixed overhead, {over_limit}",
                bytes(narrow(cost.overheads))
            )
        } else {
            format!(
                "{who} needs {} with the FFT's workspace and a margin, {over_limit}",
                bytes(request)
            )
        };
        let gives_a_job =
            |&bytes: &u64| JobSearch::new(&self.grid.with_budget(bytes)).job().is_some();
        let sizes =
            [request, request.saturating_mul(2)].into_iter().filter(|&bytes| bytes < u64::MAX);
        (cause, sizes.into_iter().find(gives_a_job))
    }
}

/// These `options`, with the ranks, the nodes and the process grid of any pencils left to the search.
fn with_free_layout(options: ClusterOptions) -> ClusterOptions {
    ClusterOptions {
        ranks: None,
        nodes: None,
        pencils: options.pencils.and(Some(Pencils::Auto)),
        ..options
    }
}
