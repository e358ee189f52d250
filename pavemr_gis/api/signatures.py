"""Lets `help()` show a public function's every keyword, and refuses one that is mistyped."""

import functools
import inspect
import textwrap
from collections.abc import Callable
from typing import ParamSpec, TypeVar, get_args

from pavemr_gis.inputs.wording import suggestion
from pavemr_gis.keywords import KEYWORDS
from pavemr_gis.model import InputError

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")

_MEANINGS = {
    "overwrite": "Whether to replace an output that exists. An input is never replaced.",
    "progress": "Called with a short message and the share done, or None where that is not known.",
} | {name: keyword.meaning for name, keyword in KEYWORDS.items()}


class KeywordError(InputError, TypeError):
    """A function was given a keyword that it does not take."""


def public(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
    """Spell out the function's `**options: Unpack[...]`, and explain the shared keywords."""
    signature = inspect.signature(function)
    *parameters, last = signature.parameters.values()
    shared = {} if last.kind != last.VAR_KEYWORD else get_args(last.annotation)[0].__annotations__
    parameters += [
        inspect.Parameter(name, last.KEYWORD_ONLY, default=None, annotation=kind)
        for name, kind in shared.items()
    ] or [last]
    names = [parameter.name for parameter in parameters]

    @functools.wraps(function)
    def checked(*arguments: Parameters.args, **keywords: Parameters.kwargs) -> Result:
        for key in [key for key in keywords if key not in names]:
            # A shared keyword that is None says nothing, so one dict can serve every function.
            if key not in KEYWORDS or keywords.pop(key) is not None:
                raise KeywordError(
                    f"{function.__name__} has no keyword '{key}'. {suggestion(key, names)}"
                )
        return function(*arguments, **keywords)

    own = inspect.getdoc(function) or ""
    explained = (name for name in names if name in _MEANINGS and f"`{name}`" not in own)
    lines = (textwrap.fill(f"{n}: {_MEANINGS[n]}", 96, subsequent_indent="    ") for n in explained)
    checked.__doc__ = "\n".join([own, "", *lines])
    checked.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    return checked
