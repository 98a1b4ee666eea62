"""The examples in the docstrings run."""

import doctest
import inspect
from functools import cached_property

import pytest

import knockon as ko
from knockon.results.summary import Summary
from knockon.results.tracing.trace import Trace
from knockon.shocks.preview import Preview
from knockon.studies.study import StudySummary

RETURNED = (Preview, StudySummary, Summary, Trace)  # public functions return these


def members(owner):
    """The methods and properties that Knockon gives a class, apart from those that pydantic calls."""
    for base in owner.__mro__:
        for name, member in vars(base).items() if base.__module__.startswith("knockon") else ():
            if not name.startswith("_") and name != "model_post_init":
                if isinstance(member, property | cached_property) or inspect.isfunction(member):
                    yield f"{base.__name__}.{name}", member
                elif isinstance(member, classmethod | staticmethod):
                    yield f"{base.__name__}.{name}", getattr(base, name)


def reached(name, thing):
    if inspect.ismodule(thing):
        for inner in thing.__all__:
            yield from reached(f"{name}.{inner}", getattr(thing, inner))
    elif callable(thing):
        yield name, thing
        yield from members(thing) if inspect.isclass(thing) else ()


PUBLIC = dict(reached("ko", ko)) | {
    name: thing for kind in RETURNED for name, thing in reached(kind.__name__, kind)
}


def docstring(thing):
    return inspect.cleandoc(thing.__doc__ or "")


@pytest.mark.parametrize("name", [name for name, thing in PUBLIC.items() if ">>>" in docstring(thing)])
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(docstring(PUBLIC[name]), {"ko": ko}, name, None, None)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(example, out=report.append).failed, "".join(report)
