//! Times every fast size, and some slow ones, in ranges of sizes. The times are saved, so that a fit
//! can be repeated without them.

use std::{fs, ops::Deref, path::PathBuf, time::Duration};

use fftfit::{
    Error, Precision,
    measure::{Effort, Mode, Tuner},
    options::{Options, Task},
    speed::Terms,
};

/// A range reaches down to this share of its largest side.
const RANGE_SHARE: f64 = 0.8;

/// 1-D ranges are narrower, because they contain far more fast lengths.
const LINE_RANGE_SHARE: f64 = 0.86;

/// So many slow sides are timed in each range.
const SLOW_SIDES: usize = 6;

/// Each shape, with the largest N of each of its ranges. The arrays have from 100 KiB to 2 GiB.
const RANGES: [(&str, &[u64]); 5] = [
    ("N", &[9000, 70_000, 400_000]),
    ("NxN", &[540, 1100, 2300, 4400, 11_000]),
    ("NxNxN", &[135, 200, 290, 520]),
    ("2NxN", &[1500]),
    ("NxNx64", &[660]),
];

/// Each shape, with the GiB of the largest array in each of its ranges. Together they go from 2 to 8 GiB.
const LARGE_RANGES: [(&str, &[f64]); 2] = [("NxN", &[3.1, 5.0, 8.0]), ("NxNxN", &[4.0, 8.0])];

/// FFTW takes too long to measure its plans for grids with more points than this.
const MOST_POINTS_FOR_FFTW: u64 = 3_000_000;

/// The same for a longer side than this.
const LONGEST_SIDE_FOR_FFTW: u64 = 9000;

/// The time for a large range, which includes filling its array.
const LARGE_TIME: Duration = Duration::from_secs(20);

/// How often each range is timed, with new tables and arrays. The geometric mean is taken.
const PASSES: usize = 2;

/// One range of sizes of one kind of grid.
pub(crate) struct Range {
    library: &'static str,
    pub(crate) shape: &'static str,
    pub(crate) real: bool,
    pub(crate) precision: Precision,
    pub(crate) largest: u64,
    is_large: bool,
}

/// The time per point of one size.
pub(crate) struct Time {
    pub(crate) n: u64,
    pub(crate) is_fast: bool,
    pub(crate) nanoseconds: f64,
}

/// A range with the times of its sizes, in increasing order.
pub(crate) struct TimedRange {
    range: Range,
    pub(crate) times: Vec<Time>,
}

impl Deref for TimedRange {
    type Target = Range;

    fn deref(&self) -> &Range {
        &self.range
    }
}

impl Range {
    /// The ranges of grids that fill a machine, or else those of smaller ones.
    pub(crate) fn all_of(library: &'static str, are_large: bool) -> Vec<Self> {
        let mut ranges = Vec::new();
        for precision in [Precision::F64, Precision::F32] {
            for real in [false, true] {
                let sides = if are_large { large_sides(precision, real) } else { small_sides() };
                let range = |(shape, largest)| Self {
                    library,
                    shape,
                    real,
                    precision,
                    largest,
                    is_large: are_large,
                };
                ranges.extend(sides.into_iter().map(range));
            }
        }
        let suits_fftw = |range: &Self| {
            range.largest <= LONGEST_SIDE_FOR_FFTW && range.points() <= MOST_POINTS_FOR_FFTW
        };
        ranges.retain(|range| library != "fftw" || suits_fftw(range));
        ranges
    }

    fn name(&self) -> String {
        let kind = if self.real { "real" } else { "complex" };
        format!("{}-{}-{kind}-{}-{}", self.library, self.shape, self.precision, self.largest)
    }

    fn lengths(&self, n: u64) -> Vec<u64> {
        let length = |axis: &str| match axis {
            "N" => n,
            "2N" => 2 * n,
            fixed => fixed.parse().expect("a length"),
        };
        self.shape.split('x').map(length).collect()
    }

    pub(crate) fn points(&self) -> u64 {
        self.lengths(self.largest).iter().product()
    }

    pub(crate) fn smallest(&self) -> u64 {
        let share = if self.shape == "N" { LINE_RANGE_SHARE } else { RANGE_SHARE };
        (share * self.largest as f64) as u64
    }

    /// The figures of the grid at N = `n`.
    pub(crate) fn figures(&self, n: u64) -> [f64; Terms::COUNT] {
        Terms::of_grid(&self.lengths(n), self.real, self.precision)
    }

    /// Times this range, unless there are saved times that it `may_reuse`.
    pub(crate) fn timed(self, may_reuse: bool) -> Result<TimedRange, Error> {
        let passes = (1..=PASSES).map(|pass| self.times(pass, may_reuse));
        let passes = passes.collect::<Result<Vec<_>, _>>()?;
        let mean = |(size, time): (usize, &Time)| {
            let all: Vec<_> = passes.iter().map(|pass| pass[size].nanoseconds).collect();
            Time { nanoseconds: crate::support::geometric_mean(&all), ..*time }
        };
        Ok(TimedRange { times: passes[0].iter().enumerate().map(mean).collect(), range: self })
    }

    fn times(&self, pass: usize, may_reuse: bool) -> Result<Vec<Time>, Error> {
        let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("speed");
        let file = folder.join(format!("{}-{pass}", self.name()));
        if let Some(saved) = fs::read_to_string(&file).ok().filter(|_| may_reuse) {
            return Ok(saved.lines().map(Time::read).collect());
        }
        let times = self.measure()?;
        let lines: String = times.iter().map(Time::line).collect();
        fs::create_dir_all(folder)
            .and_then(|()| fs::write(file, lines))
            .expect("a folder in target");
        Ok(times)
    }

    fn measure(&self) -> Result<Vec<Time>, Error> {
        let Self { library, shape, real, precision, .. } = self;
        let kind = format!("backend={library} real={real}");
        let lengths = Options::from_line(Task::Lengths, &kind)?;
        let mut fast = Vec::new();
        let mut slow = Vec::new();
        for n in self.smallest()..=self.largest {
            let next = lengths.lengths(&[n.to_string()], true)?.lengths[0];
            if next == n { fast.push(n) } else { slow.push(n) }
        }
        fastrand::Rng::with_seed(self.largest).shuffle(&mut slow);
        slow.truncate(SLOW_SIDES);

        let ram = 20 * self.points() + (1 << 20);
        let plan =
            format!("{kind} precision={precision} shape={shape} arrays=1 ram={ram}B reserve=none");
        let answer = Options::from_line(Task::Plan, &plan)?.answer()?;
        let plan = answer.plan().expect("a plan was asked for");
        // The larger an array is, the longer it takes to fill.
        let seconds = 1.0 + (self.points() as f64 / 1e7).min(9.0);
        let mut tuner = Tuner::new().sizes(&[&fast[..], &slow].concat());
        tuner = match *library {
            "fftw" => tuner.effort(Effort::Measure).time(Duration::from_secs_f64(30.0 * seconds)),
            _ if self.is_large => tuner.mode(Mode::Sample).time(LARGE_TIME),
            _ => tuner.time(Duration::from_secs_f64(seconds)),
        };
        let tuning = tuner.run(plan)?;
        eprintln!("{}: {} sizes, {}", self.name(), tuning.candidates().len(), tuning.mode());
        let times = tuning.candidates().iter().map(|size| Time {
            n: size.n(),
            is_fast: fast.contains(&size.n()),
            nanoseconds: 1e9 * size.seconds_per_point(),
        });
        Ok(times.collect())
    }
}

/// The shape and the largest side of each of the [`RANGES`].
fn small_sides() -> Vec<(&'static str, u64)> {
    let mut all = Vec::new();
    for (shape, sides) in RANGES {
        all.extend(sides.iter().map(|&side| (shape, side)));
    }
    all
}

/// The same for the [`LARGE_RANGES`], whose sides depend on the size of a value.
fn large_sides(precision: Precision, real: bool) -> Vec<(&'static str, u64)> {
    let number_bytes = if precision == Precision::F64 { 8.0 } else { 4.0 };
    let point_bytes = if real { number_bytes } else { 2.0 * number_bytes };
    let mut all = Vec::new();
    for (shape, sizes) in LARGE_RANGES {
        let dims = shape.split('x').count() as f64;
        for gibibytes in sizes {
            let points = gibibytes * f64::from(1 << 30) / point_bytes;
            all.push((shape, points.powf(1.0 / dims) as u64));
        }
    }
    all
}

impl Time {
    fn line(&self) -> String {
        format!("{} {} {:.4}\n", self.n, self.is_fast, self.nanoseconds)
    }

    fn read(line: &str) -> Self {
        let words: Vec<_> = line.split(' ').collect();
        Self {
            n: words[0].parse().expect("a side"),
            is_fast: words[1] == "true",
            nanoseconds: words[2].parse().expect("a time"),
        }
    }
}
