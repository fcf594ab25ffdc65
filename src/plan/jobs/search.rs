//! The job for one grid, within what its user has stated.

use std::ops::RangeInclusive;

use super::{
    fitting::Fitting,
    job::Job,
    rating::{Candidate, Kind, Rater},
    splits::is_near_a_square,
};
use crate::grid::{
    cluster_options::Pencils,
    fixed::Grid,
    layout::Layout,
    site::{Nodes, Ranks},
};

/// Unless the ranks are stated, no node is given more than this, which bounds the search.
const MOST_ON_A_NODE: u32 = 1024;

/// The job to submit, and some good jobs by rising nodes, with that one among them.
pub(crate) struct Choice {
    pub(crate) job: Job,
    pub(crate) jobs: Vec<Job>,
}

pub(crate) struct Search<'a> {
    pub(super) fitting: Fitting<'a>,
    /// The ranks, if they are not the search's to choose.
    pub(super) stated: Option<Layout>,
    /// The most ranks that a node is given.
    pub(super) slots: u32,
    /// The layout on the fewest nodes, once that has been searched for.
    fewest: std::cell::OnceCell<Option<Layout>>,
}

impl<'a> Search<'a> {
    pub(crate) fn new(grid: &'a Grid) -> Self {
        let site = grid.site();
        let stated = grid.ranks_on_nodes().filter(|_| matches!(site.ranks, Ranks::Stated(_)));
        let slots = match (site.slots, stated) {
            (Some(slots), Some(_)) => slots,
            (Some(slots), None) => slots.min(MOST_ON_A_NODE),
            (None, Some(stated)) if grid.is_on_gpu() => {
                site.stated_nodes().map_or(1, |nodes| stated.ranks.div_ceil(nodes))
            }
            (None, Some(stated)) => stated.ranks,
            (None, None) => 1,
        };
        Self { fitting: Fitting::new(grid), stated, slots, fewest: Default::default() }
    }

    /// The fewest nodes that hold the grid on any stated ranks, whatever nodes were stated.
    pub(crate) fn fewest_nodes(&self) -> Option<u32> {
        self.on_fewest_nodes().map(|layout| layout.nodes)
    }

    /// The fewest cards that hold the grid, whatever ranks were stated.
    pub(crate) fn fewest_cards(&self) -> Option<u32> {
        self.fitting.on_fewest_nodes(1).map(|cards| cards.ranks)
    }

    fn on_fewest_nodes(&self) -> Option<Layout> {
        *self.fewest.get_or_init(|| match self.stated {
            Some(stated) => {
                let lightest = self.fitting.lightest_choice(stated)?;
                self.fitting
                    .spread_thinly_enough(lightest, self.slots, self.allowed_nodes())
                    .filter(|_| self.may_cut(stated))
            }
            None => self.fitting.on_fewest_nodes(self.slots),
        })
    }

    fn allowed_nodes(&self) -> RangeInclusive<u32> {
        let site = self.fitting.grid.site();
        site.least_nodes..=site.most_nodes
    }

    /// Whether `--even` allows the `stated` ranks.
    pub(super) fn may_cut(&self, stated: Layout) -> bool {
        let grid = self.fitting.grid;
        !grid.site().needs_equal_blocks || grid.is_divided_by(self.fitting.choices(stated)[0])
    }

    pub(crate) fn choice(&self) -> Option<Choice> {
        let chooser = Rater::new(&self.fitting, self.slots);
        let layout = match (self.fitting.grid.site().nodes, self.stated) {
            (Nodes::Stated(nodes), _) => self.layout_on(nodes)?,
            (Nodes::Fewest, _) => self.fitting.squarest(self.on_fewest_nodes()?)?,
            (_, Some(stated)) => self.fitting.squarest(self.layout_of(stated)?)?,
            (_, None) => {
                let fewest = self
                    .on_fewest_nodes()
                    .filter(|layout| self.fitting.grid.site().allows(layout.nodes))?;
                let Some((chosen, listed)) =
                    chooser.on_any(fewest.nodes, self.fitting.grid.site().most_nodes)
                else {
                    return self.alone(self.fitting.squarest(fewest)?);
                };
                let jobs = listed.into_iter().filter_map(|job| self.job(job)).collect();
                return Some(Choice { job: self.job(chosen)?, jobs });
            }
        };
        self.alone(layout)
    }

    /// The job on exactly so many `nodes`.
    pub(super) fn choice_on(&self, nodes: u32) -> Option<Choice> {
        self.alone(self.layout_on(nodes)?)
    }

    /// Whether there is a job of this `kind` on exactly so many `nodes`.
    pub(super) fn has(&self, kind: Kind, nodes: u32) -> bool {
        let rater = Rater::new(&self.fitting, self.slots);
        match self.stated {
            Some(_) => self
                .layout_on(nodes)
                .is_some_and(|layout| rater.kind_of(&rater.rate(layout)) == Some(kind)),
            None => rater.of_kind(kind, nodes..=nodes).is_some(),
        }
    }

    /// Whether a `job` has pencils that fftfit chose, and that are thinner than people use.
    pub(super) fn has_chosen_thin_pencils(&self, job: &Job) -> bool {
        let are_chosen = self.fitting.grid.site().pencils == Some(Pencils::Auto);
        are_chosen && job.grid().layout().is_some_and(|layout| self.fitting.splits.is_thin(&layout))
    }

    fn layout_on(&self, nodes: u32) -> Option<Layout> {
        match self.stated {
            Some(stated) => {
                self.fitting.squarest(stated.spread_over(nodes)).filter(|_| self.may_cut(stated))
            }
            None => match Rater::new(&self.fitting, self.slots).on_these(nodes) {
                Some(chosen) => Some(chosen.layout),
                None => self.fitting.squarest(self.fitting.fullest_on(nodes, self.slots)?),
            },
        }
    }

    /// The `stated` ranks on the fewest nodes that hold them as pencils near a square, or as near to
    /// one as their count allows. Thin pencils are lighter, and are the last resort.
    fn layout_of(&self, stated: Layout) -> Option<Layout> {
        let fewest = self.on_fewest_nodes()?;
        if self.fitting.grid.site().nodes == Nodes::LeftToTheScheduler {
            // The scheduler may put any rank alone on a node.
            return Some(stated.spread_over(stated.ranks));
        }
        let mut choices = self.fitting.choices(stated);
        let near_a_square = choices.iter().take_while(|choice| is_near_a_square(choice)).count();
        choices.truncate(near_a_square.max(2));
        let layouts = choices.into_iter().filter_map(|split| {
            self.fitting.spread_thinly_enough(split, self.slots, self.allowed_nodes())
        });
        let is_near = |layout: &Layout| layout.nodes <= fewest.nodes.saturating_mul(2);
        Some(layouts.min_by_key(|layout| layout.nodes).filter(is_near).unwrap_or(fewest))
    }

    /// The choice of a `layout` that holds the grid, if the partition allows its nodes.
    fn alone(&self, layout: Layout) -> Option<Choice> {
        self.fitting.grid.site().allows(layout.nodes).then_some(())?;
        let slots = self.fitting.grid.site().slots.unwrap_or(layout.ranks_per_node);
        let job = self.job(Rater::new(&self.fitting, slots).rate(layout))?;
        Some(Choice { jobs: vec![job.clone()], job })
    }

    fn job(&self, candidate: Candidate) -> Option<Job> {
        let grid = self.fitting.on(candidate.layout)?;
        Some(Job::new(candidate.layout, candidate.core_use, grid))
    }
}
