"""The commands `coins` and `plan`: the coin solver, with no text involved."""

from __future__ import annotations

import json
import math
import os
import re
import sys
import warnings
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from puretopics.errors import PureTopicsError, PureTopicsWarning

if TYPE_CHECKING:
    from puretopics.coins import CoinMixture


@click.command()
@click.argument("values", nargs=-1)
@click.option("-k", "--coins", "k", type=int, help="Number of coins.  [default: chosen from the data]")
@click.option("--moments", is_flag=True, help="VALUES are the moments 1, E[bias], E[bias^2], ...")
@click.option(
    "--method",
    type=click.Choice(["auto", "stable", "paper", "precise"]),
    default="auto",
    show_default=True,
    help="stable: maximum likelihood from Prony's answer. paper: Algorithms 1 and 2. "
    "precise: arbitrary precision. auto: precise for exact fractions, otherwise stable.",
)
@click.option("--samples", type=float, help="Number of snapshots behind frequencies or moments.")
@click.option("--level", default=0.01, show_default=True, help="Significance needed for a further coin.")
@click.option("--digits", default=30, show_default=True, help="Decimals of the precise method.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object instead of a table.")
def coins(
    values: tuple[str, ...],
    k: int | None,
    moments: bool,
    method: str,
    samples: float | None,
    level: float,
    digits: int,
    as_json: bool,
) -> None:
    """Learn a mixture of coins from a histogram of heads.

    VALUES say how often m tosses gave 0, 1, ... m heads, as counts, decimals or fractions, separated by
    spaces or commas. Give a file's name instead, or nothing to read standard input.

    \b
    Examples:
      puretopics coins 1687 2090 1961 2570 1692
      puretopics coins --moments -k 2 --json 1 1/2 5/18 1/6
    """
    from puretopics.coins import learn_coin_mixture, learn_coin_mixture_from_moments

    learn = learn_coin_mixture_from_moments if moments else learn_coin_mixture
    numbers = _split(_read_text(values))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PureTopicsWarning)  # the result carries them as notes
        mixture = learn(numbers, k, method=method, samples=samples, level=level, digits=digits)
    click.echo(json.dumps(_as_record(mixture), indent=2) if as_json else _as_table(mixture))
    for note in mixture.notes:
        click.echo(f"Warning: {note}", err=True)


@click.command()
@click.option("-k", "--coins", "k", type=int, required=True, help="Number of coins.")
@click.option("--separation", type=float, required=True, help="Least distance between two biases.")
@click.option("--smallest-weight", type=float, help="Weight of the rarest coin.  [default: 1/k]")
@click.option("--accuracy", type=float, required=True, help="Largest error allowed in a bias or a weight.")
@click.option("--confidence", default=0.99, show_default=True, help="Chance of reaching that accuracy.")
@click.option("--tosses", type=int, help="Tosses a snapshot, for the practical estimate.  [default: 2k]")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object instead of a table.")
def plan(
    k: int,
    separation: float,
    smallest_weight: float | None,
    accuracy: float,
    confidence: float,
    tosses: int | None,
    as_json: bool,
) -> None:
    """Say how many snapshots it takes to learn a mixture of coins.

    \b
    Example:
      puretopics plan -k 3 --separation 0.3 --smallest-weight 0.2 --accuracy 0.05
    """
    from puretopics.coins import plan_samples

    sizes = plan_samples(
        k,
        separation=separation,
        smallest_weight=1 / max(k, 1) if smallest_weight is None else smallest_weight,
        accuracy=accuracy,
        confidence=confidence,
        tosses=tosses,
    )
    if as_json:
        # The paper's size soon overflows the numbers that JSON readers hold.
        record = {"practical": sizes.practical, "sufficient_log10": math.log10(sizes.sufficient)}
        click.echo(json.dumps({**record, "tosses": sizes.tosses}, indent=2))
        return
    if sizes.practical is None:
        click.echo(f"Practical estimate:  out of reach with {sizes.tosses} tosses; raise --tosses")
    else:
        click.echo(f"Practical estimate:  {_count(sizes.practical)} snapshots of {sizes.tosses} tosses")
    click.echo(f"Proven sufficient:   {_count(sizes.sufficient)} snapshots of {2 * k} tosses")


def _read_text(values: tuple[str, ...]) -> str:
    """The numbers as text: from the arguments, from the file that they name, or from standard input."""
    if not values and sys.stdin.isatty():
        raise click.UsageError("Give the histogram as arguments, in a file, or on standard input.")
    if len(values) > 1:
        return " ".join(values)
    source = values[0] if values else "-"
    if re.search(r"[,\s]", source) and not os.path.exists(source):
        return source
    try:
        return sys.stdin.read() if source == "-" else Path(source).read_text(encoding="utf-8")
    except (OSError, UnicodeDecodeError) as error:
        reason = error.strerror if isinstance(error, OSError) else "not UTF-8 text"
        name = "standard input" if source == "-" else source
        raise PureTopicsError(
            f"Cannot read {name}: {reason}. Give a text file of numbers, or at least two numbers."
        ) from None


def _split(text: str) -> list[str]:
    """The numbers of a row, a column or a JSON list; `#` starts a comment."""
    lines = [re.findall(r"""[^\s,;\[\]"'\ufeff]+""", line.partition("#")[0]) for line in text.splitlines()]
    rows = [line for line in lines if line]
    if len(rows) > 1 and all(len(row) == 2 for row in rows):
        raise PureTopicsError(
            "The input is a table of two columns. Give the values alone, as one column or one row, "
            "for 0, 1, ... m in order and with the zeros included."
        )
    return [number for row in rows for number in row]


def _as_record(mixture: CoinMixture) -> dict[str, Any]:
    def floats(values: Any) -> list[float | None] | None:
        return None if values is None else [float(x) if math.isfinite(x) else None for x in values]

    def decimals(values: tuple[Decimal, ...] | None) -> list[str] | None:
        return None if values is None else [f"{value:f}" for value in values]

    return {
        "method": mixture.method,
        "biases": floats(mixture.biases),
        "weights": floats(mixture.weights),
        "bias_errors": floats(mixture.bias_errors),
        "weight_errors": floats(mixture.weight_errors),
        "precise_biases": decimals(mixture.precise_biases),
        "precise_weights": decimals(mixture.precise_weights),
        "misfit": mixture.misfit,
        "p_value": mixture.p_value,
        "supported_coins": mixture.supported_coins,
        "notes": list(mixture.notes),
    }


def _as_table(mixture: CoinMixture) -> str:
    def column(title: str, values: Any, precise: Any, errors: Any) -> list[str]:
        cells = [f"{x:f}" for x in precise] if precise else [f"{x:.6g}" for x in values]
        if errors is not None:
            width = max(map(len, cells))
            cells = [f"{cell:<{width}} +/- {error:.2g}" for cell, error in zip(cells, errors, strict=True)]
        return [title, *cells]

    biases = column("bias", mixture.biases, mixture.precise_biases, mixture.bias_errors)
    weights = column("weight", mixture.weights, mixture.precise_weights, mixture.weight_errors)
    width = max(map(len, biases))
    lines = [f"{bias:<{width}}   {weight}" for bias, weight in zip(biases, weights, strict=True)]
    summary = f"Method: {mixture.method}. Largest misfit: {mixture.misfit:.2g}."
    if mixture.p_value is not None:
        summary += f" P-value of this many coins: {mixture.p_value:.2g}."
    return "\n".join([*lines, summary])


def _count(number: int) -> str:
    return f"{number:,}" if number < 10**12 else f"{Decimal(number):.1e}"
