//! The JSON of a `GridPlan` (a grid that fftfit chose), a `GridCheck` (a user's own grid) and the `Footprint`
//! (memory use) in both. It has fields from both the `plan` and the `cluster` module, so it belongs to neither.

use serde::{Serialize, Serializer};

use crate::{
    cluster::{jobs::Submission, layout::Pencil},
    grid::{
        choices::Precision,
        memory_use::{Amount, Growth},
    },
    plan::{Footprint, GridCheck, GridPlan, fastness::Fastness},
    smooth::{Backend, Factors},
    speed::Faster,
};

#[derive(Serialize)]
struct PlanFields<'a> {
    n: u64,
    factors: &'a Factors,
    max_side: u64,
    largest_n: u64,
    next_n: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    evenly_divided_n: Option<u64>,
    faster: Option<&'a Faster>,
    #[serde(flatten)]
    footprint: &'a Footprint,
    #[serde(flatten)]
    submission: Option<&'a Submission>,
}

impl Serialize for GridPlan {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let fields = PlanFields {
            n: self.n(),
            factors: self.factors(),
            largest_n: self.choice.largest_n,
            max_side: self.max_side(),
            next_n: self.next_n(),
            evenly_divided_n: self.evenly_divided_n(),
            faster: self.faster(),
            footprint: self,
            submission: self.submission(),
        };
        fields.serialize(serializer)
    }
}

#[derive(Serialize)]
struct CheckFields<'a> {
    fits: bool,
    fits_with_workspace: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    n: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    factors: Option<&'a Factors>,
    #[serde(flatten)]
    fastness: &'a Fastness,
    faster: Option<&'a Faster>,
    slowdown: Option<f64>,
    largest_fitting: Option<&'a [u64]>,
    request_bytes: u64,
    #[serde(flatten)]
    footprint: &'a Footprint,
}

impl Serialize for GridCheck {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let fields = CheckFields {
            fits: self.fits(),
            fits_with_workspace: self.fits_with_workspace(),
            n: self.n(),
            factors: self.factors(),
            fastness: &self.fastness,
            faster: self.faster(),
            slowdown: self.slowdown(),
            largest_fitting: self.largest_fitting(),
            request_bytes: self.request_bytes(),
            footprint: self,
        };
        fields.serialize(serializer)
    }
}

#[derive(Serialize)]
struct FootprintFields<'a> {
    shape: &'a [u64],
    #[serde(skip_serializing_if = "Option::is_none")]
    padded_shape: Option<&'a [u64]>,
    arrays: Amount,
    #[serde(skip_serializing_if = "Option::is_none")]
    bytes_per_point: Option<Amount>,
    #[serde(skip_serializing_if = "Option::is_none")]
    root_bytes_per_point: Option<Amount>,
    #[serde(skip_serializing_if = "Option::is_none")]
    overhead_bytes: Option<u64>,
    precision: Precision,
    real: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    gpu: bool,
    backend: Backend,
    threads: u32,
    budget_bytes: u64,
    budget_source: &'a str,
    reserve_bytes: u64,
    array_bytes: u64,
    workspace_bytes: u64,
    needed_bytes: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    rank_array_bytes: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    idle_ranks: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pencil: Option<Pencil>,
    #[serde(skip_serializing_if = "Option::is_none")]
    dividing_ranks: Option<&'a [u32]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_wavenumbers: Option<&'a [u64]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    modes: Option<&'a [u64]>,
    warnings: &'a [String],
}

impl Serialize for Footprint {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let grid = self.grid();
        let fields = FootprintFields {
            shape: self.shape(),
            padded_shape: grid.is_padded().then(|| self.padded_shape()),
            arrays: self.fractional_arrays(),
            bytes_per_point: match grid.memory_use().growth {
                Growth::BytesPerPoint(bytes) => Some(bytes),
                Growth::Arrays(_) => None,
            },
            root_bytes_per_point: grid.root_bytes(),
            overhead_bytes: grid.overhead(),
            precision: self.precision(),
            real: self.real(),
            gpu: self.gpu(),
            backend: self.backend(),
            threads: self.threads(),
            budget_bytes: self.budget_bytes(),
            budget_source: self.budget_source(),
            reserve_bytes: self.reserve_bytes(),
            array_bytes: self.array_bytes(),
            workspace_bytes: self.workspace_bytes(),
            needed_bytes: self.needed_bytes(),
            rank_array_bytes: self.rank_array_bytes(),
            idle_ranks: self.idle_ranks(),
            pencil: self.pencil(),
            dividing_ranks: self.dividing_ranks(),
            max_wavenumbers: self.max_wavenumbers(),
            modes: self.modes(),
            warnings: self.warnings(),
        };
        fields.serialize(serializer)
    }
}
