"""Write docs/commands.md from the command line's own help."""

from pathlib import Path

import typer.main

from rtgis.cli.app import build_app

PAGE = Path(__file__).parents[1] / "docs" / "commands.md"
HEAD = """# Commands

`scripts/build_command_reference.py` writes this page from `--help`. A flag is explained where it first occurs.

`HAZARD` is a dataset's name, a file, or several `475=FILE`. The exit status is 0 when done, 2 if the input or the call
is wrong, and 1 otherwise. Results go to stdout; warnings and errors go to stderr.
"""


def commands(command=None, name="rtgis"):
    """Yield the full name of each command that does something, with the command."""
    command = command or typer.main.get_command(build_app())
    if not hasattr(command, "commands"):
        yield name, command
    for word, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{name} {word}")


def page():
    parts = [HEAD]
    explained = set()
    for name, command in commands():
        options = [parameter for parameter in command.params if parameter.param_type_name == "option"]
        words = [
            parameter.metavar or parameter.name.upper() for parameter in command.params if parameter not in options
        ]
        words += [f"{option.opts[0]} {option.metavar}" for option in options if option.required]
        parts.append(f"## {name}\n\n`{' '.join([name, *words])}`\n\n{command.help}\n")
        rows = {
            option: (
                " ".join(filter(None, ["/".join(option.opts + option.secondary_opts), option.metavar])),
                option.help,
            )
            for option in options
        }
        if new := [row for row in rows.values() if row not in explained]:
            lines = [f"| `{flag.replace('|', ' or ')}` | {about.replace('|', '&#124;')} |\n" for flag, about in new]
            parts.append("| Flag | Meaning |\n|---|---|\n" + "".join(lines))
        if known := [f"`{option.opts[0]}`" for option, row in rows.items() if row in explained]:
            parts.append(f"As above: {', '.join(known)}.\n")
        explained.update(rows.values())
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
