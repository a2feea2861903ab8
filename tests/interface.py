"""The public interface as text. `python -m tests.interface` prints it."""

import inspect
from dataclasses import fields, is_dataclass
from importlib import import_module

import typer

from codiffusion_cli.app import app
from meanfield.branching.final_sizes import Branches
from meanfield.symbolic.five_shares import Equations

PACKAGES = ("codiffusion", "stochastic", "meanfield", "analysis", "paper_figures")
CONSTRUCTED_BY_USERS = ("codiffusion.Model", "codiffusion.Topology")


def public_objects():
    """Every exported name, the classes that functions return, and the members of all classes."""
    found = {"Branches": Branches, "Equations": Equations}
    for package in map(import_module, PACKAGES):
        found |= {f"{package.__name__}.{name}": getattr(package, name) for name in package.__all__}
    for name, owner in list(found.items()):
        if inspect.isclass(owner) and not issubclass(owner, BaseException):
            members = {field.name: None for field in fields(owner)} if is_dataclass(owner) else {}
            members = dict(inspect.getmembers(owner)) | members
            found |= {f"{name}.{key}": value for key, value in members.items() if key[0] != "_"}
    return dict(sorted(found.items()))


def is_function(value):
    return inspect.isfunction(value) or inspect.ismethod(value)


def current():
    """The arguments or flags of each name, as words. Only `*` and what precedes it has an order."""
    listing = {
        name: _arguments(value) if is_function(value) or name in CONSTRUCTED_BY_USERS else []
        for name, value in public_objects().items()
    }
    root = typer.main.get_command(app)
    commands = {f"$ codiffusion {name}": command for name, command in root.commands.items()}
    for name, command in {"$ codiffusion": root, **commands}.items():
        words = [
            spelling if flag.required else f"{spelling}={_shown(flag.default)}"
            for flag in command.params
            for spelling in (*flag.opts, *flag.secondary_opts)
        ]
        flags = [word for word in words if word.startswith("-")]
        listing[name] = [*(word for word in words if word not in flags), "*", *flags]
    return listing


def _arguments(function):
    words = []
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        if parameter.kind is parameter.VAR_KEYWORD:
            words.append(f"**{name}=")
        elif name != "self":
            has_default = parameter.default is not parameter.empty
            words.append(f"{name}={_shown(parameter.default)}" if has_default else name)
    return words


def _shown(default):
    if is_dataclass(default):
        return f"{type(default).__name__}()" if default == type(default)() else repr(default)
    return repr(default) if isinstance(default, str) else str(default)


def parsed(text):
    entries = (line.partition(":") for line in text.splitlines())
    return {name: words.split() for name, _, words in entries}


def breaks(released, now):
    """Why a call written for the released words may not work now."""
    ordered = released[: released.index("*")] if "*" in released else released
    problems = [f"{word} is gone or changed" for word in released if word not in [*now, "*"]]
    problems += [
        f"{w} is new and required" for w in now if w not in [*released, "*"] and "=" not in w
    ]
    if not problems and now[: len(ordered)] != ordered:
        return ["the order changed"]
    return problems


if __name__ == "__main__":
    for name, words in current().items():
        print(f"{name}: {' '.join(words)}" if words else name)
