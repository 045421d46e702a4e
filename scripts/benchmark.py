"""Measure puretopics, alone or beside its peers.

    python scripts/benchmark.py FOLDER               # NMI on each labelled corpus, in a minute or two
    python scripts/benchmark.py FOLDER all --write   # everything, into docs/benchmarks.md; over an hour

FOLDER holds JSON Lines files with `text` and `label`; those named *.tokens.* are already tokenised.
Run nothing else meanwhile.
"""

import argparse
import re
import sys
from pathlib import Path

from benchmarks import (
    ablation,
    across,
    audit,
    choice,
    command,
    corrections,
    derived,
    document_map,
    drivers,
    encoders,
    large,
    passages,
    peers,
    planted,
    quality,
    repeats,
    shares,
    small,
    stability,
    taxonomy,
    themes,
    trends,
    vectors,
    workbench,
    workspace,
)
from benchmarks.common import Setting

from puretopics import PureTopicsError

SECTIONS = {
    "quality": quality.quality,
    "choice": quality.choice,
    "kinds": choice.kinds,
    "update": quality.update,
    "repeats": repeats.repeats,
    "small": small.small,
    "edits": taxonomy.edits,
    "tree": taxonomy.tree,
    "known": taxonomy.known,
    "discover": taxonomy.discover,
    "corrections": corrections.corrections,
    "doubtful": corrections.doubtful,
    "caution": corrections.caution,
    "freeze": corrections.freeze,
    "derived": derived.derived,
    "vectors": vectors.vectors,
    "minilm": encoders.minilm,
    "multilingual": encoders.multilingual,
    "passages": passages.passages,
    "across": across.across,
    "themes": themes.themes,
    "shares": shares.shares,
    "trends": trends.trends,
    "drivers": drivers.drivers,
    "drivers_on_text": drivers.drivers_on_text,
    "audit": audit.audit,
    "map": document_map.document_map,
    "ablation": ablation.ablation,
    "peers": peers.peers,
    "plateau": peers.plateau,
    "command": command.command,
    "large": large.large,
    "scale": large.scale,
    "workspace": workspace.workspace,
    "workbench": workbench.workbench,
    "recovery": planted.recovery,
    "trust": planted.trust,
    "stability": stability.stability,
}
PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"


def write(section: str, tables: str) -> None:
    marked = re.compile(f"(<!-- {section} -->\n).*?(<!-- end -->)", re.DOTALL)
    PAGE.write_text(marked.sub(lambda found: f"{found[1]}{tables}\n{found[2]}", PAGE.read_text("utf-8")), "utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("sections", nargs="*", help=f"all, or some of: {', '.join(SECTIONS)}")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument(
        "--rivals", type=Path, metavar="RESULTS", help="for `vectors` and `themes`: what scripts/rivals.py kept"
    )
    parser.add_argument("--write", action="store_true", help="put the tables into docs/benchmarks.md")
    arguments = parser.parse_args()
    sections = list(SECTIONS) if arguments.sections == ["all"] else arguments.sections or ["quality"]
    if unknown := set(sections) - set(SECTIONS):
        parser.error(f"there is no section {unknown.pop()}")
    if arguments.seeds < 1:
        parser.error("--seeds must be 1 or more")
    for section in sections:
        if arguments.write and f"<!-- {section} -->" not in PAGE.read_text("utf-8"):
            parser.error(f"{PAGE} has no place for the table. Add the lines <!-- {section} --> and <!-- end -->")
    for section in sections:
        try:
            tables = SECTIONS[section](Setting(arguments.folder, arguments.seeds, arguments.rivals))
        except PureTopicsError as error:
            sys.exit(f"Error: {error}")
        print(f"## {section}\n\n{tables}\n", flush=True)
        if arguments.write:
            write(section, tables)


if __name__ == "__main__":
    main()
