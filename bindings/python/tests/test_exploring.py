"""What `help()`, `dir()` and an editor show of the package."""

import ast
import inspect
import pydoc
import re
import subprocess
import sys
from pathlib import Path

import fftfit
import pytest

STUBS = ast.parse(Path(fftfit.__file__).with_suffix(".pyi").read_text())
DEFINITIONS = {node.name: node for node in STUBS.body if hasattr(node, "name")}

# Each function, and its required arguments.
TASKS = {
    "plan_grid": [],
    "check": ["64^2"],
    "request": ["64^2"],
    "calibrate": [],
    "verify": [],
    "tune": [],
}


def keys_of(typed_dict):
    node = DEFINITIONS.get(typed_dict)
    if node is None:
        return set()
    own = {line.target.id for line in node.body if isinstance(line, ast.AnnAssign)}
    return own.union(*(keys_of(base.id) for base in node.bases))


def stub_parameters(name):
    arguments = DEFINITIONS[name].args
    named = arguments.posonlyargs + arguments.args + arguments.kwonlyargs
    return {each.arg for each in named} | keys_of(arguments.kwarg.annotation.slice.id)


@pytest.mark.parametrize("name", TASKS)
def test_help_and_the_stubs_have_the_crates_options(name):
    function = getattr(fftfit, name)
    with pytest.raises(ValueError) as error:
        function(*TASKS[name], no_such_keyword=1)
    in_the_crate = set(re.split(", |choose from ", str(error.value))[1:])
    # The manual has these two in the plural, and both spellings are accepted.
    singulars = in_the_crate & {"run", "job"}
    shown = set(inspect.signature(function).parameters) | singulars
    pythons_own = {"verbose", "command", "csv", "plan_or_ram", "run_shape"}
    assert shown - pythons_own == in_the_crate | {word + "s" for word in singulars}
    assert stub_parameters(name) == shown

    text = pydoc.render_doc(function, renderer=pydoc.plaintext)
    assert "real=False" in text and re.search(r"\bprecision\n +f64 or f32", text)


def test_dir_has_only_our_names():
    script = "import fftfit; print(*dir(fftfit))"
    names = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert [name for name in names if name[0] != "_"] == sorted(fftfit.__all__)


@pytest.mark.filterwarnings("ignore")
def test_a_field_that_does_not_apply_is_none():
    runs = {"128^3": "100M@2", "256^3": "500M@2"}
    job = {"ram": "8G", "cores": 4, "dims": 3}
    timing = {"ram": "1M", "time": 0.01, "neighbours": 1}
    plan, check = fftfit.plan_grid("1G"), fftfit.check((96, 64), "1G")
    bare_and_full = [
        (plan, fftfit.plan_grid(arrays=3, pad="3/2", pencil="auto", **job)),
        (plan, fftfit.plan_grid("8G", bytes_per_point=9, gpu=True, dealias="2/3")),
        (plan, fftfit.plan_grid("8G", ranks=7, root_bytes_per_point=8, dealias="3/2")),
        (check, fftfit.check(256, "8G", dims=3, runs=runs)),
        (check, plan),
        (
            fftfit.request("9999999^3", arrays=3, **job),
            fftfit.request(512, runs=runs, **job),
        ),
        (fftfit.verify(**timing), fftfit.verify(allocate=True, **timing)),
    ]
    for bare, full in bare_and_full:
        missing = full.keys() - bare.keys()
        assert missing and all(getattr(bare, field) is None for field in missing)
    with pytest.raises(AttributeError, match="no field 'paded_shape'"):
        _ = plan.paded_shape
