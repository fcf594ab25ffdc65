"""Shows a task's options in `help()`, from the crate's table of options."""

from __future__ import annotations

import inspect
import textwrap
from collections.abc import Callable
from typing import TypeVar

from . import _native

_Function = TypeVar("_Function", bound=Callable[..., object])

# Python takes a list or a dict where the command repeats a flag.
_PLURALS = {"run": "runs", "job": "jobs"}


def lists_keywords(task: str) -> Callable[[_Function], _Function]:
    """Replace `**options` by the keywords of `task`, in a signature and a docstring."""

    def decorate(function: _Function) -> _Function:
        parameters = {
            name: parameter.replace(annotation=parameter.empty)
            for name, parameter in inspect.signature(function).parameters.items()
            if parameter.kind != parameter.VAR_KEYWORD
        }
        lines = [inspect.getdoc(function) or "", "", "Keywords", "--------"]
        for keyword, is_switch, text in _native.keywords(task):
            name = _PLURALS.get(keyword, keyword)
            default = False if is_switch else None
            parameter = inspect.Parameter(
                name, inspect.Parameter.KEYWORD_ONLY, default=default
            )
            parameters.setdefault(name, parameter)
            lines += [name, textwrap.indent(textwrap.fill(text, 76), "    ")]
        vars(function)["__signature__"] = inspect.Signature(list(parameters.values()))
        function.__doc__ = "\n".join(lines)
        function.__module__ = "fftfit"
        return function

    return decorate
