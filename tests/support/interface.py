"""Lists what programs may rely on. Run as a script, it adds the names of today to the record."""

import argparse
import dataclasses
import inspect
from pathlib import Path

import tolworkbench as tw
from tolworkbench.launcher import arguments

RECORD = Path(__file__).parents[1] / "released" / "interface.txt"


def promises():
    """A line for each, worded so that an addition to the interface changes no earlier line."""
    for name in tw.__all__:
        found = getattr(tw, name)
        if inspect.isfunction(found):
            yield from _of_function(name, found)
        elif issubclass(found, Exception):
            yield f"{name} is a {found.__base__.__name__}"
        else:
            yield from _of_class(name, found)
    (commands,) = (a for a in arguments._parser()._actions if a.dest == "command")
    for command, parser in commands.choices.items():
        yield f"tolwb {command}"
        for action in (a for a in parser._actions if not isinstance(a, argparse._HelpAction)):
            takes = "" if action.nargs == 0 else " VALUE"
            yield from (f"tolwb {command} {flag}{takes}" for flag in action.option_strings)


def _of_class(name, kind):
    fields = (
        [own.name for own in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    )
    for member in sorted(own for own in {*fields, *vars(kind)} if not own.startswith("_")):
        found = vars(kind).get(member)
        if inspect.isfunction(found):
            yield from _of_function(f"{name}.{member}", found)
        else:
            yield f"{name}.{member}"
        if isinstance(found, property) and found.fset:
            yield f"{name}.{member} can be set"


def _of_function(name, function):
    given = [own for own in inspect.signature(function).parameters.values() if own.name != "self"]
    needed = [own.name for own in given if own.default is own.empty]
    yield f"{name}({', '.join(needed)})"
    for place, own in enumerate(given[len(needed) :], len(needed) + 1):
        yield f"{name} argument {place} is {own.name}={own.default!r}"


if __name__ == "__main__":
    earlier = RECORD.read_text("utf-8").splitlines() if RECORD.exists() else []
    RECORD.write_text("".join(f"{line}\n" for line in sorted({*earlier, *promises()})), "utf-8")
