"""Everything public has a docstring with its arguments, what it returns, and an example that runs."""

import doctest
import inspect
import re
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


def described(text):
    """The names that have a meaning under `Args` or `Attributes`."""
    sections = re.findall(r"^(?:Args|Attributes):\n((?: .*\n?)+)", text, re.MULTILINE)
    return set(re.findall(r"^    \*{0,2}(\w+): \S", "\n".join(sections), re.MULTILINE))


def arguments(thing):
    if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return set()
    if thing is Preview:  # only `forcing` makes one
        return set()
    names = getattr(thing, "model_fields", None) or inspect.signature(thing).parameters
    return {name for name in names if name != "self" and not name.startswith("_")}


def lacking(thing):
    text = docstring(thing)
    is_function = inspect.isroutine(thing) and callable(thing)
    returns = is_function and inspect.signature(thing).return_annotation not in (None, "None")
    faults = {
        "a summary": not re.match(r"(?!Args:|Returns:|Example:)\S", text),
        "what it returns": returns and not re.search(r"^Returns:\n +\S", text, re.MULTILINE),
        "an example": not re.search(r"^Example:\n +>>> ", text, re.MULTILINE),
    }
    found = [fault for fault, is_there in faults.items() if is_there]
    found += [f"the meaning of {name}" for name in sorted(arguments(thing) - described(text))]
    return found + [
        f"an argument {name}" for name in sorted(described(text) - arguments(thing)) if is_function
    ]


def test_every_public_docstring_is_complete():
    assert {"ko.read_table", "ko.plots.firm", "ko.cascades.regime", "Model.run", "Economy.output"} < set(
        PUBLIC
    )
    assert {name: faults for name, thing in PUBLIC.items() if (faults := lacking(thing))} == {}


def test_what_a_docstring_lacks_is_found():
    def bare(days) -> int: ...

    def outdated(days, loss) -> None:
        """Do it.

        Args:
            days: how long.
            loss:
            share: how much.

        Example:
            >>> outdated(1, 0.5)
        """

    assert lacking(bare) == ["a summary", "what it returns", "an example", "the meaning of days"]
    assert lacking(outdated) == ["the meaning of loss", "an argument share"]


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(docstring(PUBLIC[name]), {"ko": ko}, name, None, None)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(example, out=report.append).failed, "".join(report)
