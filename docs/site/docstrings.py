"""A Griffe extension that gives the reference the docstrings that `help` shows."""

import inspect
from pkgutil import resolve_name

import griffe

from knockon.support.settings import Settings


class AsInHelp(griffe.Extension):
    def on_class(self, *, cls, **_):
        """The fields of settings are their arguments, which the class adds to its docstring when it is made."""
        kind = resolve_name(cls.path) if cls.docstring and cls.parent.is_module else None
        if not (isinstance(kind, type) and issubclass(kind, Settings)):
            if cls.docstring and "\nArgs:" not in cls.docstring.value:
                cls.members.pop("__init__", None)  # users do not make these themselves
            return
        cls.docstring.value = inspect.cleandoc(kind.__doc__)
        arguments = [griffe.Parameter("self", kind=griffe.ParameterKind.positional_only)]
        for name, field in kind.model_fields.items():
            cls.members.pop(name, None)
            default = None if field.is_required() else repr(field.get_default(call_default_factory=True))
            arguments.append(griffe.Parameter(name, kind=griffe.ParameterKind.keyword_only, default=default))
        cls.set_member("__init__", griffe.Function("__init__", parameters=griffe.Parameters(*arguments)))
        plural(cls)

    def on_object(self, *, obj, **_):
        plural(obj)


def plural(obj):
    """Griffe reads a doctest only under the heading `Examples`."""
    if obj.docstring:
        obj.docstring.value = obj.docstring.value.replace("\nExample:\n", "\nExamples:\n")
