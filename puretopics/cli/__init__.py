"""The `puretopics` command. Its modules import nothing heavy until a command runs."""

import atexit
import gc
import sys
from importlib import import_module
from typing import Any

import click

from puretopics import __version__
from puretopics.errors import PureTopicsError
from puretopics.output.safe import terminal_text
from puretopics.output.streams import drop_unwritten, is_closed_pipe, standard_streams

#: Each command and its module, in the order of the help.
_COMMANDS = {
    "demo": "fit",
    "fit": "fit",
    "topics": "topics",
    "assign": "assign",
    "update": "fit",
    "edit": "edit",
    "discover": "discover",
    "check": "check",
    "report": "report",
    "compare": "compare",
    "simulate": "planted",
    "score": "planted",
    "coins": "coins",
    "plan": "coins",
}

# Python would search every loaded module for garbage on its way out.
atexit.register(gc.freeze)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        module = _COMMANDS.get(cmd_name)
        return getattr(import_module(f"{__name__}.{module}"), cmd_name) if module else None

    def main(self, *arguments: Any, **keywords: Any) -> Any:
        with standard_streams():
            return super().main(*arguments, **keywords)

    def invoke(self, ctx: click.Context) -> Any:
        """Whatever the user can mend becomes a message and a non-zero exit, never a traceback."""
        if hasattr(sys.stdout, "reconfigure"):
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            result = super().invoke(ctx)
            sys.stdout.flush()
            return result
        except PureTopicsError as error:
            raise click.ClickException("\n".join(map(terminal_text, str(error).split("\n")))) from error
        except MemoryError as error:
            raise click.ClickException("Out of memory. Lower -k, --max-words or --jobs.") from error
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(130)
        except OSError as error:
            drop_unwritten(sys.stdout)
            if is_closed_pipe(error):
                ctx.exit(0)
            place = terminal_text(str(error.filename or "the output"))
            raise click.ClickException(f"Cannot use {place}: {error.strerror or error}.") from error


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="puretopics")
def main() -> None:
    """Find the topics of a text collection.

    \b
    puretopics demo
    puretopics fit tickets.csv -k 20 -o tickets.model
    puretopics assign tickets.model tickets.csv -o topics.csv
    """
