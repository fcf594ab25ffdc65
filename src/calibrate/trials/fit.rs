//! A straight line through the peaks of watched trials, and how far to trust it.
//!
//! A program's peak is the highest of its phases': a plateau while it starts up, and a line for each
//! phase that holds arrays. The steepest line is on top in the end, so the largest runs decide.

use crate::{
    calibrate::need::{NOISE_BYTES, Need, TESTING_RUNS, WINDOW},
    input::Figure,
};

/// A run is off the line of the larger ones if it is above it by this share of their growth.
const BEND_SHARE: f64 = 0.03;

/// The last slope is taken from a run with at most this share of the largest one's points.
const LAST_STEP: f64 = 0.85;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Sample {
    pub(super) points: f64,
    pub(super) bytes: f64,
    /// By how much the true bytes may differ, if these are a rounded figure.
    pub(super) rounding: f64,
}

impl Sample {
    pub(super) fn exact(points: f64, bytes: f64) -> Self {
        Self { points, bytes, rounding: 0.0 }
    }

    pub(super) fn of_figure(points: f64, figure: Figure) -> Self {
        Self { points, bytes: figure.bytes as f64, rounding: figure.rounding as f64 }
    }

    pub(super) fn rounded_up(self) -> Self {
        Self::exact(self.points, self.bytes + self.rounding)
    }

    pub(super) fn rounded_down(self) -> Self {
        Self::exact(self.points, self.bytes - self.rounding)
    }

    pub(super) fn slope_from(self, other: Self) -> f64 {
        (self.bytes - other.bytes) / (self.points - other.points)
    }

    /// The slope if all of it grows with the grid. No phase's line is steeper.
    pub(super) fn steepest_slope(self) -> f64 {
        self.bytes / self.points
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Line {
    pub(super) slope: f64,
    pub(super) intercept: f64,
}

impl Line {
    /// By least squares. One sample is taken to be all slope.
    pub(super) fn through(samples: &[Sample]) -> Self {
        let centre = centre(samples);
        let moment =
            |sample: &Sample| (sample.points - centre.points) * (sample.bytes - centre.bytes);
        let slope = match samples {
            [only] => only.steepest_slope(),
            _ => samples.iter().map(moment).sum::<f64>() / scatter(samples),
        };
        Self::over(centre, slope)
    }

    pub(super) fn over(sample: Sample, slope: f64) -> Self {
        Self { slope, intercept: sample.bytes - slope * sample.points }
    }

    pub(super) fn at(self, points: f64) -> f64 {
        self.intercept + self.slope * points
    }
}

/// The arithmetic that only lines need.
impl Need {
    /// For a `line` through what one rank holds against its own points.
    pub(super) fn of_rank(line: Line) -> Self {
        Self { per_point: line.slope, root_per_point: 0.0, overhead: line.intercept.max(0.0) }
    }

    /// All that grows with the grid, for each point, as on one node.
    pub(super) fn growth(self) -> f64 {
        self.per_point + self.root_per_point
    }
}

fn centre(samples: &[Sample]) -> Sample {
    let mean = |of: fn(&Sample) -> f64| samples.iter().map(of).sum::<f64>() / samples.len() as f64;
    Sample::exact(mean(|sample| sample.points), mean(|sample| sample.bytes))
}

/// The sum of the squared distances from the centre, in points.
fn scatter(samples: &[Sample]) -> f64 {
    let middle = centre(samples).points;
    samples.iter().map(|sample| (sample.points - middle).powi(2)).sum()
}

fn root_mean_square(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(|value| value * value).sum::<f64>() / count).sqrt()
}

fn largest(runs: &[Sample]) -> Sample {
    runs[runs.len() - 1]
}

/// The largest of `runs`, and enough of them to test a line.
fn window(runs: &[Sample]) -> &[Sample] {
    let least = WINDOW * largest(runs).points;
    let first = runs.partition_point(|run| run.points < least);
    &runs[first.min(runs.len().saturating_sub(TESTING_RUNS))..]
}

/// Whether the smallest of `runs` lies above the line of the others, as on a plateau.
fn is_bent(runs: &[Sample]) -> bool {
    if runs.len() < TESTING_RUNS {
        return false;
    }
    let smallest = runs[0];
    let tolerance = NOISE_BYTES + BEND_SHARE * (largest(runs).bytes - smallest.bytes).abs();
    smallest.bytes > Line::through(&runs[1..]).at(smallest.points) + tolerance
}

/// The runs of the window that lie on the last line, or the last three if they do not.
fn last_stretch(runs: &[Sample]) -> &[Sample] {
    let mut stretch = window(runs);
    while stretch.len() > TESTING_RUNS && is_bent(stretch) {
        stretch = &stretch[1..];
    }
    stretch
}

/// The error of the slope, going by how well each of `runs` is predicted from the others.
fn slope_error(runs: &[Sample]) -> f64 {
    if runs.len() < TESTING_RUNS {
        return 0.0;
    }
    let misses = (0..runs.len()).map(|unseen| {
        let mut others = runs.to_vec();
        let run = others.remove(unseen);
        Line::through(&others).at(run.points) - run.bytes
    });
    root_mean_square(misses) / scatter(runs).sqrt()
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Fit {
    /// Of different sizes, in increasing order.
    runs: Vec<Sample>,
    expected: Line,
    safe: Line,
}

impl Fit {
    /// The safe slope is the fitted one and twice its error. It is never less than that of the last
    /// two runs, or of the first and the last. If even the last three are on no line, nothing bounds
    /// it but the whole of the largest run.
    pub(super) fn of(runs: Vec<Sample>) -> Self {
        let stretch = last_stretch(&runs);
        let smallest = runs[0];
        let largest = largest(&runs);
        let fitted = if is_bent(stretch) { &stretch[1..] } else { stretch };
        let expected = Line::through(fitted);

        let mut slope = expected.slope + 2.0 * slope_error(fitted);
        let previous = stretch.iter().rfind(|run| run.points <= LAST_STEP * largest.points);
        for earlier in
            [previous, Some(&smallest)].into_iter().flatten().filter(|run| **run != largest)
        {
            slope = slope.max(largest.slope_from(*earlier));
        }
        if is_bent(stretch) {
            slope = slope.max(largest.steepest_slope());
        }
        // The safe line passes over the centre of its runs and over the largest.
        let over = |sample| Line::over(sample, slope).intercept;
        let at_start = if is_bent(stretch) { 0.0 } else { smallest.bytes.min(expected.intercept) };
        let intercept = over(centre(fitted)).max(over(largest)).max(at_start).max(0.0);
        Self { expected, safe: Line { slope, intercept }, runs }
    }

    pub(super) fn runs(&self) -> &[Sample] {
        &self.runs
    }

    pub(super) fn largest(&self) -> Sample {
        largest(&self.runs)
    }

    /// The best guess.
    pub(super) fn expected(&self) -> Line {
        self.expected
    }

    /// The line to plan by.
    pub(super) fn safe(&self) -> Line {
        self.safe
    }

    /// The runs that the line goes through.
    pub(super) fn stretch(&self) -> &[Sample] {
        last_stretch(&self.runs)
    }

    /// Whether even the last three runs are on no one line.
    pub(super) fn is_bent(&self) -> bool {
        is_bent(self.stretch())
    }

    /// Whether the memory grew at a slower rate in the window before it took the last one.
    pub(super) fn steepens(&self) -> bool {
        let left_out =
            window(&self.runs).len() - self.stretch().len() + usize::from(self.is_bent());
        let has_grown =
            |run: &Sample| run.bytes > self.plateau() * (1.0 + BEND_SHARE) + NOISE_BYTES;
        window(&self.runs)[..left_out].iter().any(has_grown)
    }

    /// What the program takes on the smallest of grids.
    pub(super) fn plateau(&self) -> f64 {
        self.runs[0].bytes
    }

    /// The best guess at so many `points`: the larger of the plateau and the line.
    pub(super) fn at(&self, points: f64) -> f64 {
        let on_line = self.expected.at(points);
        let has_plateau = self.expected.at(self.runs[0].points) + NOISE_BYTES < self.plateau();
        if has_plateau { on_line.max(self.plateau()) } else { on_line }
    }

    /// By what share the safe slope is above the expected one.
    pub(super) fn slope_margin(&self) -> f64 {
        if self.expected.slope > 0.0 {
            self.safe.slope / self.expected.slope - 1.0
        } else {
            f64::MAX
        }
    }

    /// The power of N that the memory clearly follows, if it is not `dims`, as the points do.
    pub(super) fn other_power(&self, dims: usize) -> Option<usize> {
        const FURTHEST_POWER: usize = 4;
        /// Another power must miss the runs by this many times less, and ours by this share of
        /// their growth.
        const CLEAR_LEAD: f64 = 3.0;
        const CLEAR_MISS: f64 = 0.01;
        let misfit = |runs: &[Sample], power: usize| {
            let exponent = power as f64 / dims as f64;
            let bend = |run: &Sample| Sample {
                points: (run.points / self.largest().points).powf(exponent),
                ..*run
            };
            let bent: Vec<_> = runs.iter().map(bend).collect();
            let line = Line::through(&bent);
            root_mean_square(bent.iter().map(|run| line.at(run.points) - run.bytes))
        };
        let runs = &self.runs;
        let best = (1..=dims + FURTHEST_POWER)
            .min_by(|&a, &b| misfit(runs, a).total_cmp(&misfit(runs, b)))?;
        let with_plateau = root_mean_square(runs.iter().map(|run| self.at(run.points) - run.bytes));
        // A plateau and a line pass through any three runs, and so cannot be told from a power.
        let with_plateau = if runs.len() > TESTING_RUNS { with_plateau } else { f64::MAX };
        let is_clear = runs.len() >= TESTING_RUNS
            && misfit(runs, dims)
                > CLEAR_MISS * (self.largest().bytes - self.plateau())
                    + root_mean_square(runs.iter().map(|run| run.rounding))
            && CLEAR_LEAD * misfit(runs, best) < misfit(runs, dims).min(with_plateau)
            && misfit(window(runs), best) < misfit(window(runs), dims);
        is_clear.then_some(best)
    }
}
