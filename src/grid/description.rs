//! The planner's options as the user gave them, and the checks that they agree with each other.

use super::{
    axis::{Axis, Transform},
    choices::{Dealias, Precision, Reserve},
    memory_use::{Amount, Growth, MemoryUse},
    pad::Pad,
    shape::Shape,
    side::{MAX_DIMS, Side},
};
use crate::{
    error::Error,
    extension::Extension,
    input::Spacing,
    smooth::{Backend, LengthRule, common_multiple},
    text::counted,
};

/// The number of arrays that is assumed if none is given.
const ASSUMED_ARRAYS: f64 = 3.0;

/// The options as they were given. A [`Planner`](crate::Planner) fills them in.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Description {
    pub(crate) arrays: Option<f64>,
    pub(crate) bytes_per_point: Option<f64>,
    pub(crate) overhead: Option<u64>,
    pub(crate) dims: Option<u32>,
    pub(crate) shape: Option<Shape>,
    pub(crate) pads: Vec<Pad>,
    pub(crate) transforms: Vec<Transform>,
    pub(crate) precision: Precision,
    pub(crate) real: bool,
    pub(crate) dealias: Option<Dealias>,
    pub(crate) reserve: Option<Reserve>,
    pub(crate) threads: Option<u32>,
    pub(crate) gpu: bool,
    pub(crate) backend: Option<Backend>,
    /// The backend that another option implies, if none is named.
    pub(crate) implied_backend: Option<Backend>,
    /// The name that the backend was given by, such as `numpy` for pocketfft.
    pub(crate) typed_backend: Option<String>,
    pub(crate) primes: Option<Vec<u64>>,
    pub(crate) multiples: Vec<u64>,
    /// Whether a plan may take an N up to 10% below the largest, if that is expected to be faster per point.
    pub(crate) faster: bool,
    pub(crate) spacing: Option<Spacing>,
    /// The options of the `cluster` module, if any were given.
    pub(crate) extension: Extension,
}

/// The error for a GPU whose memory was not stated.
pub(crate) fn gpu_memory_unknown() -> Error {
    let reason = "needs --ram, the total memory of one GPU; `nvidia-smi --query-gpu=memory.total \
                  --format=csv,noheader` prints it";
    Error::option("--gpu", reason)
}

impl Description {
    pub(crate) fn axis_count(&self) -> Result<usize, Error> {
        match self.dims.unwrap_or(2) as usize {
            dims @ 1..=MAX_DIMS => Ok(dims),
            _ => Err(Error::option("--dims", format!("must be from 1 to {MAX_DIMS}"))),
        }
    }

    /// The shape of a grid whose N is still to be found.
    pub(crate) fn free_shape(&self) -> Result<Shape, Error> {
        match &self.shape {
            Some(shape) => Ok(shape.clone()),
            None => self.axis_count().map(Shape::cube),
        }
    }

    pub(crate) fn backend(&self) -> Backend {
        self.backend
            .or(self.gpu.then_some(Backend::CuFft))
            .or(self.implied_backend)
            .unwrap_or_default()
    }

    /// Whether the program runs on a GPU, going by `--gpu` or by its library.
    pub(crate) fn needs_a_gpu(&self) -> bool {
        self.gpu || matches!(self.backend(), Backend::CuFft | Backend::VkFft | Backend::RocFft)
    }

    /// The library, by the name that its users know.
    pub(crate) fn backend_name(&self) -> &str {
        self.typed_backend.as_deref().unwrap_or(self.backend().name())
    }

    /// Fails if `--dims` was given and differs from the number of axes in `shape`.
    pub(super) fn require_dims_of(&self, shape: &Shape) -> Result<(), Error> {
        let dims = shape.sides().len();
        let Some(stated) = self.dims.filter(|&stated| stated as usize != dims) else {
            return Ok(());
        };
        let reason = format!("is {stated}, but the shape {shape} has {dims} axes; drop --dims");
        Err(Error::option("--dims", reason))
    }

    pub(super) fn memory_use(&self) -> Result<MemoryUse, Error> {
        let growth = match (self.arrays, self.bytes_per_point) {
            (Some(_), Some(_)) => {
                let reason = "cannot be combined with --arrays; give one";
                return Err(Error::option("--bytes-per-point", reason));
            }
            (_, Some(bytes)) => Growth::BytesPerPoint(Amount::new("--bytes-per-point", bytes)?),
            (arrays, _) => {
                Growth::Arrays(Amount::new("--arrays", arrays.unwrap_or(ASSUMED_ARRAYS))?)
            }
        };
        Ok(MemoryUse { growth, root_bytes: None, overhead: self.overhead })
    }

    /// The axes of `shape` under these options. For real fields, the last periodic axis longer than 1 is `halved`.
    pub(crate) fn axes(&self, shape: &Shape) -> Result<Vec<Axis>, Error> {
        let dims = shape.sides().len();
        let mut pads = for_each_axis("--pad", &self.pads, Pad::NONE, dims)?;
        let transforms = for_each_axis("--transform", &self.transforms, Transform::Fft, dims)?;
        // A single `--pad` for all axes skips any axis of length 1.
        for (pad, side) in pads.iter_mut().zip(shape.sides()) {
            if self.pads.len() < dims && *side == Side::Fixed(1) {
                *pad = Pad::NONE;
            }
        }
        let three_halves = self.dealias == Some(Dealias::ThreeHalves);
        if three_halves && pads.iter().any(|&pad| pad != Pad::NONE) {
            let reason = "3/2 takes sizes after padding, and --pad takes them before; give one";
            return Err(Error::option("--dealias", reason));
        }
        let is_long =
            |index: usize| shape.sides()[index] != Side::Fixed(1) || pads[index] != Pad::NONE;
        let halved =
            (0..dims).rfind(|&i| self.real && transforms[i] == Transform::Fft && is_long(i));

        let mut axes = Vec::new();
        for (index, &side) in shape.sides().iter().enumerate() {
            let pad = pads[index];
            let transform = transforms[index];
            let halved = halved == Some(index);
            let rule = self.rule(halved)?;
            let mut axis = Axis { side, pad, transform, halved, rule, multiple: 1 };
            let thirds = (three_halves && axis.is_transformed()).then_some(3);
            for factor in thirds.into_iter().chain(self.multiples.iter().copied()) {
                axis.multiple = common_multiple(axis.multiple, factor)?;
                if axis.is_transformed() && axis.is_proportional() {
                    // Only the error matters here: it rejects a required factor that no fast length has.
                    axis.rule.clone().multiple_of(factor)?.multiple_of(axis.multiple)?;
                }
            }
            axes.push(axis);
        }
        Ok(axes)
    }

    /// The fast lengths of a complex FFT, or of a real one.
    fn rule(&self, real: bool) -> Result<LengthRule, Error> {
        match &self.primes {
            Some(primes) if real => LengthRule::new(primes)?.multiple_of(2),
            Some(primes) => LengthRule::new(primes),
            None if real => Ok(self.backend().real_rule()),
            None => Ok(self.backend().complex_rule()),
        }
    }
}

/// Expands an option's values to one for each of `dims` axes. `rules` may be empty, have one for all, or one per axis.
fn for_each_axis<T: Copy>(
    option: &'static str,
    rules: &[T],
    default: T,
    dims: usize,
) -> Result<Vec<T>, Error> {
    match *rules {
        [] => Ok(vec![default; dims]),
        [rule] => Ok(vec![rule; dims]),
        _ if rules.len() == dims => Ok(rules.into()),
        _ => {
            let rules = rules.len();
            let dims = counted(dims as u32, "dimension");
            Err(Error::option(
                option,
                format!("has {rules} rules for {dims}; give one for all axes, or one per axis"),
            ))
        }
    }
}
