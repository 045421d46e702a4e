"""The `puretopics` command. Its modules import nothing heavy until a command runs."""

import atexit
import gc
import sys
from importlib import import_module
from typing import Any

import click

from puretopics.cli.help import Refusal, group_options, wrap_usage_error, write_sections
from puretopics.cli.startup import seldom_collecting
from puretopics.errors import PureTopicsError
from puretopics.flags import in_flags
from puretopics.output.safe import terminal_text
from puretopics.output.standard_streams import drop_unwritten, is_closed_pipe, standard_streams
from puretopics.version import __version__

#: The sections of the help. Each command has its module, and its summary, so that the help imports none of them.
_SECTIONS = {
    "Find topics": {
        "demo": ("fit", "Try it on 300 news articles."),
        "fit": ("fit", "Learn the topics of files or folders."),
        "survey": ("survey", "Code every open question of a survey's export."),
        "open": ("workbench", "Find, read and tidy the topics in your browser."),
    },
    "Read and hand over": {
        "topics": ("topics", "Show or export a model's topics."),
        "documents": ("documents", "List the documents of a topic, or those like a text."),
        "assign": ("assign", "Write a table of each document's topic."),
        "shares": ("shares", "Compare the topics' shares across groups and over time."),
        "drivers": ("drivers", "Say which topics go with a low or a high score."),
        "report": ("report", "Write one offline web page about the topics."),
    },
    "Improve a model": {
        "check": ("check", "Say how far the topics can be trusted."),
        "audit": ("audit", "Measure the accuracy on a random sample that you code."),
        "name": ("name", "Name the topics afresh, by the rules or a language model."),
        "edit": ("edit", "Tidy the topics, correct documents, or undo a change."),
        "discover": ("discover", "Name the subjects in new documents that a model lacks."),
        "update": ("fit", "Fold new documents into a model."),
    },
    "Study the method": {
        "compare": ("compare", "Compare with other topic models on your corpus."),
        "simulate": ("planted", "Draw a corpus from known topics."),
        "score": ("planted", "Measure a fit against those known topics."),
        "coins": ("coins", "Learn a mixture of biased coins from their tosses."),
        "plan": ("coins", "Say how many samples a mixture of coins needs."),
    },
}
_COMMANDS = {name: module for section in _SECTIONS.values() for name, (module, _) in section.items()}

# Python would search every loaded module for garbage on its way out.
atexit.register(gc.freeze)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        module = _COMMANDS.get(cmd_name)
        return group_options(getattr(import_module(f"{__name__}.{module}"), cmd_name)) if module else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, _COMMANDS))
        for title, section in _SECTIONS.items():
            write_sections(formatter, [(title, [(name.ljust(width), text) for name, (_, text) in section.items()])])

    def main(self, *arguments: Any, **keywords: Any) -> Any:
        with standard_streams(), seldom_collecting():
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
            raise Refusal(in_flags(error.message)) from error
        except click.UsageError as error:
            wrap_usage_error(error)
            raise
        except MemoryError as error:
            raise Refusal("Out of memory. Lower -k, --max-words or --jobs.") from error
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(130)
        except OSError as error:
            drop_unwritten(sys.stdout)
            if is_closed_pipe(error):
                ctx.exit(0)
            place = terminal_text(str(error.filename or "the output"))
            raise Refusal(f"Cannot use {place}: {error.strerror or error}.") from error


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="puretopics")
def main() -> None:
    """Find the topics of a text collection.

    \b
    puretopics demo
    puretopics fit tickets.csv -k 20 -o tickets.model
    puretopics assign tickets.model tickets.csv -o topics.csv
    """
