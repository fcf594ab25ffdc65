from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Any, SupportsFloat, SupportsIndex, TypedDict, overload

from numpy.typing import DTypeLike, NDArray
from typing_extensions import Unpack

from . import scipy_backend as scipy_backend

__version__: str

_Count = SupportsIndex | None
_Size = SupportsIndex | float | str | None
_Shape = str | SupportsIndex | Sequence[SupportsIndex | str]
_Command = str | Sequence[str | int | PathLike[str]]
_Runs = Mapping[Any, _Size] | Sequence[str]
_File = str | PathLike[str]

class _LengthOptions(TypedDict, total=False):
    pad: str | float | Sequence[str | float] | None
    transform: str | Sequence[str] | None
    backend: str | None
    primes: str | Sequence[SupportsIndex] | None
    multiple_of: SupportsIndex | Sequence[SupportsIndex] | None

class _GridOptions(_LengthOptions, total=False):
    verbose: bool
    gpu: bool
    reserve: _Size
    threads: _Count
    precision: DTypeLike | None
    real: bool
    dealias: str | float | None
    ranks: _Count
    nodes: _Count
    ranks_per_node: _Count
    ram_per_rank: _Size
    pencil: str | Sequence[SupportsIndex] | None
    buffers: _Count
    parallel_fft: str | None
    root_bytes_per_point: SupportsFloat | None
    no_gather: bool
    overhead: _Size

class _CostOptions(_GridOptions, total=False):
    bytes_per_point: SupportsFloat | None

class _PlanOptions(_CostOptions, total=False):
    shape: _Shape | None

class _CheckOptions(_CostOptions, total=False):
    arrays: SupportsFloat | None
    dims: _Count

class _NodeOptions(TypedDict, total=False):
    cores: _Count
    partition: str | None
    even: bool
    no_mem: bool

class _RunOptions(TypedDict, total=False):
    time: float | str | None
    trial_ranks: _Count
    peak: str | None
    run: _Runs | None
    ran: _Runs | None
    killed: _Runs | None
    job: _Runs | None
    jobs: _Runs | None
    accounting: _File | Sequence[_File] | None

class _PlanJobOptions(_PlanOptions, _NodeOptions, total=False):
    faster: bool
    this_job: bool

class _JobOptions(_CheckOptions, _NodeOptions, _RunOptions, total=False):
    fewest_nodes: bool

class _CheckJobOptions(_JobOptions, total=False):
    this_job: bool

class _RequestOptions(_JobOptions, total=False):
    like: _File | None

class _TimingOptions(_CheckOptions, _PlanOptions, total=False):
    ram: _Size
    mode: str | None
    effort: str | None
    time: float | str | None

class _VerifyOptions(_TimingOptions, total=False):
    faster: bool
    neighbours: _Count
    allocate: bool

class _TuneOptions(_TimingOptions, total=False):
    within: str | None
    at_least: _Count
    sizes: str | Sequence[SupportsIndex] | None

class _CalibrateOptions(_GridOptions, _NodeOptions, _RunOptions, total=False):
    dims: _Count
    shape: _Shape | None
    faster: bool
    this_job: bool
    prove: bool

class Result(dict[str, Any]):
    def __getattr__(self, name: str) -> Any: ...  # noqa: ANN401
    def to_dict(self) -> dict[str, Any]: ...

class _Faster(Result):
    n: int
    shape: list[int]
    time_ratio: float

class Grid(Result):
    n: int
    faster: _Faster | None
    shape: list[int]
    padded_shape: list[int] | None
    max_wavenumbers: list[int] | None
    modes: list[int] | None
    overhead_bytes: int | None
    budget_bytes: int
    reserve_bytes: int
    array_bytes: int
    workspace_bytes: int
    needed_bytes: int
    warnings: list[str]
    def allocate(self) -> list[NDArray[Any]]: ...
    def fft(self) -> GridFft: ...
    def dealiased_fft(self) -> GridFft: ...

class _Job(Result):
    nodes: int
    ranks: int
    ranks_per_node: int
    request_bytes: int
    pencil: list[int] | None
    pencil_setting: str | None
    core_use: float

class _Check(Grid):
    fits: bool
    fits_with_workspace: bool
    fast: bool
    smaller: list[int] | None
    larger: list[int] | None
    largest_fitting: list[int] | None
    slowdown: float | None
    request_bytes: int

class _Request(Result):
    shape: list[int]
    fast: bool
    nodes_needed: int | None
    nodes_reason: str
    job: _Job
    jobs: list[_Job]
    sbatch: str
    pbs: str
    script: str
    pbs_script: str
    warnings: list[str]
    grids: list[_Request]

class _Measurement(Result):
    plan: Grid
    warnings: list[str]

class _Verification(_Measurement):
    verdict: str
    chosen: Result
    neighbours: list[Result]
    rival: Result | None
    allocation: Result | None

class _Tuning(_Measurement):
    recommended: int
    recommended_plan: Grid
    candidates: list[Result]

class _Calibration(_Measurement):
    arrays: float
    bytes_per_point: float
    overhead_bytes: int
    predicted_bytes: int
    predicted_seconds: float | None
    plan_command: str | None
    faster: _Faster | None
    runs: list[Result]

class GridFft:
    def __init__(
        self,
        shape: _Shape,
        real: bool = False,
        precision: DTypeLike = "f64",
        threads: SupportsIndex = 1,
        max_wavenumbers: Iterable[SupportsIndex] | None = None,
        axes: Iterable[SupportsIndex] | None = None,
    ) -> None: ...
    @property
    def shape(self) -> tuple[int, ...]: ...
    @property
    def array_shape(self) -> tuple[int, ...]: ...
    def allocate(self) -> NDArray[Any]: ...
    def forward(self, array: NDArray[Any]) -> None: ...
    def inverse(self, array: NDArray[Any]) -> None: ...
    def wavenumbers(self, axis: SupportsIndex) -> NDArray[Any]: ...
    def resample(
        self, source_fft: GridFft, source: NDArray[Any], out: NDArray[Any]
    ) -> None: ...
    def real_view(self, array: NDArray[Any]) -> NDArray[Any]: ...

def plan_grid(
    ram: _Size = None,
    arrays: SupportsFloat | None = None,
    dims: _Count = None,
    **options: Unpack[_PlanJobOptions],
) -> Grid: ...
def check(
    shape: _Shape,
    ram: _Size = None,
    *,
    command: _Command | None = None,
    runs: _Runs = (),
    run_shape: _Shape | None = None,
    **options: Unpack[_CheckJobOptions],
) -> _Check: ...
def request(
    shape: _Shape | Sequence[_Shape],
    ram: _Size = None,
    *,
    command: _Command | None = None,
    runs: _Runs = (),
    run_shape: _Shape | None = None,
    csv: _File | None = None,
    **options: Unpack[_RequestOptions],
) -> _Request: ...
def verify(
    plan_or_ram: Grid | _Size = None, /, **options: Unpack[_VerifyOptions]
) -> _Verification: ...
def tune(
    plan_or_ram: Grid | _Size = None,
    /,
    *,
    command: _Command | None = None,
    **options: Unpack[_TuneOptions],
) -> _Tuning: ...
def calibrate(
    command: _Command | None = None,
    ram: _Size = None,
    *,
    runs: _Runs = (),
    **options: Unpack[_CalibrateOptions],
) -> _Calibration: ...
def available_memory() -> int: ...
@overload
def next_fast_len(
    target: SupportsIndex | float,
    real: bool | int = False,
    *,
    spacing: float | str | None = None,
    **options: Unpack[_LengthOptions],
) -> int: ...
@overload
def next_fast_len(
    target: str | Sequence[SupportsIndex | float],
    real: bool | int = False,
    *,
    spacing: float | str | None = None,
    **options: Unpack[_LengthOptions],
) -> tuple[int, ...]: ...
@overload
def prev_fast_len(
    target: SupportsIndex | float,
    real: bool | int = False,
    *,
    spacing: float | str | None = None,
    **options: Unpack[_LengthOptions],
) -> int: ...
@overload
def prev_fast_len(
    target: str | Sequence[SupportsIndex | float],
    real: bool | int = False,
    *,
    spacing: float | str | None = None,
    **options: Unpack[_LengthOptions],
) -> tuple[int, ...]: ...
