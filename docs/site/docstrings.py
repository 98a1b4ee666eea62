"""A Griffe extension that gives the reference the docstrings that `help` shows."""

import inspect

import griffe

import knockon as ko
from knockon.support.settings import Settings

SETTINGS = {
    f"{kind.__module__}.{kind.__name__}": kind
    for kind in (getattr(ko, name) for name in ko.__all__)
    if inspect.isclass(kind) and issubclass(kind, Settings)
}


class AsInHelp(griffe.Extension):
    def on_object(self, *, obj, **_):
        if not obj.docstring:
            return
        if obj.path in SETTINGS:
            show_fields_as_arguments(obj, SETTINGS[obj.path])
        elif obj.is_class and "\nArgs:" not in obj.docstring.value:
            obj.members.pop("__init__", None)  # users do not make these themselves
        # Griffe reads a doctest only under the heading in the plural.
        obj.docstring.value = obj.docstring.value.replace("\nExample:\n", "\nExamples:\n")


def show_fields_as_arguments(shown, kind):
    """A class of settings adds its fields to its docstring when it is made, so the source does not have them."""
    shown.docstring.value = inspect.cleandoc(kind.__doc__)
    arguments = [griffe.Parameter("self", kind=griffe.ParameterKind.positional_or_keyword)]
    for name, field in kind.model_fields.items():
        shown.members.pop(name, None)
        default = None if field.is_required() else repr(field.get_default(call_default_factory=True))
        arguments.append(griffe.Parameter(name, kind=griffe.ParameterKind.keyword_only, default=default))
    shown.set_member("__init__", griffe.Function("__init__", parameters=griffe.Parameters(*arguments)))
