"""The public names, signatures and flags of the installed program, as JSON.

`python -m tests.surface` prints them, to be stored as a release's sample.
"""

import dataclasses
import inspect
import json

import click

import pipeline
import stabcore
from pipeline.cli import cli


def parameters(function):
    return [
        {
            "name": p.name,
            "kind": p.kind.name,
            "default": None if p.default is p.empty else repr(p.default),
        }
        for p in inspect.signature(function).parameters.values()
    ]


def describe(value):
    if not callable(value):
        return {}
    if not isinstance(value, type):
        return {"parameters": parameters(value)}
    described = {"bases": [base.__name__ for base in value.__mro__[1:]]}
    if dataclasses.is_dataclass(value):
        members = {*dir(value), *(field.name for field in dataclasses.fields(value))}
        described["members"] = sorted(name for name in members if not name.startswith("_"))
        described["parameters"] = parameters(value)
    return described


def names():
    return {
        f"{package.__name__}.{name}": describe(getattr(package, name))
        for package in (stabcore, stabcore.gadgets, pipeline)
        for name in package.__all__
    }


def flags(command=cli, path="stabcore"):
    """By command and flag. An argument goes by its position."""
    found = {}
    arguments = [p for p in command.params if isinstance(p, click.Argument)]
    for parameter in command.params:
        is_argument = parameter in arguments
        spellings = [*parameter.opts, *parameter.secondary_opts]
        default = parameter.to_info_dict()["default"]
        for spelling in [arguments.index(parameter)] if is_argument else spellings:
            found[f"{path} {spelling}"] = {
                "is_flag": getattr(parameter, "is_flag", False),
                "repeats": parameter.multiple or parameter.nargs == -1,
                "default": None if callable(default) else default,
                "required": parameter.required,
                "choices": list(getattr(parameter.type, "choices", [])),
            }
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            found |= flags(command.get_command(context, name), f"{path} {name}")
    return found


if __name__ == "__main__":
    entries = {"names": names(), "flags": flags()}
    sections = (
        f' "{section}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in found.items())
        + "\n }"
        for section, found in entries.items()
    )
    print("{\n" + ",\n".join(sections) + "\n}")
