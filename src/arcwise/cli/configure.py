"""`arcwise configure`: make choices, and see what is still on offer."""

from __future__ import annotations

from collections.abc import Iterable

import click

from arcwise.api.configurator import ChoiceError
from arcwise.cli import options
from arcwise.cli.choice_files import place_to_save
from arcwise.cli.configurator_view import ConfiguratorView
from arcwise.cli.job import Job
from arcwise.cli.output import ExitStatus, print_json, print_lines
from arcwise.cli.settings import parse_setting
from arcwise.levels.registry import LEVELS
from arcwise.report.configuration import offer_data, refusal_data, result_data
from arcwise.solving.result import Result, Status


@click.command("configure")
@click.argument("file")
@click.option("--choose", "chosen", multiple=True, metavar="VAR=VALUE", help="Choose a value.")
@click.option("--exclude", "excluded", multiple=True, metavar="VAR=VALUE", help="Rule one out.")
@click.option("--require", "required", multiple=True, metavar="RULE", help="Make a rule a choice.")
@click.option("--bounds", "terms", multiple=True, metavar="TERM", help="Show the range of a term.")
@click.option("--load", metavar="FILE", help="Start from saved choices.")
@click.option("--save", metavar="FILE", help="Save the choices at the end.")
@click.option("--complete", is_flag=True, help="Also find a solution that keeps the choices.")
@click.option(
    "--default",
    "defaults",
    multiple=True,
    metavar="VAR=VALUE",
    help="What to complete with, if it fits.",
)
@click.option("-i", "--interactive", is_flag=True, help="Read commands after --choose too.")
@click.option(
    "--level",
    type=click.Choice(list(LEVELS)),
    default="minimal-domains",
    show_default=True,
    help="A weaker level is quicker, but may offer dead ends.",
)
@options.k
@options.colors
@options.limits
@options.full
@options.as_json
def command(
    file: str,
    chosen: tuple[str, ...],
    excluded: tuple[str, ...],
    required: tuple[str, ...],
    terms: tuple[str, ...],
    load: str | None,
    save: str | None,
    complete: bool,
    defaults: tuple[str, ...],
    interactive: bool,
    level: str,
    k: int | None,
    colors: int | None,
    time_limit: float | None,
    memory_limit: int | None,
    most_lines: int | None,
    as_json: bool,
) -> ExitStatus:
    """Make choices in any order, and see what is still on offer.

    With a choice, --bounds, --complete or --json it prints the options and ends. Otherwise it
    reads commands, and the time limit is for each of them.
    """
    if interactive and (as_json or complete):
        raise click.UsageError("--interactive goes with neither --json nor --complete")
    if defaults and not (complete or interactive):
        raise click.UsageError("--default is for --complete or --interactive")
    if save is not None:
        save = place_to_save(save)  # now, and not once a long dialogue would be lost
    with Job(time_limit, memory_limit) as job:
        view = ConfiguratorView(job.read(file, colors), level, k, job, most_lines)
        view.terms += terms
        view.defaults = dict(parse_setting(view.model, text) for text in defaults)
        try:
            _choose(view, load, chosen, excluded, required)
        except ChoiceError as error:
            if as_json:
                print_json(refusal_data(str(error), error._refusal.obstacles))
            raise
        offer, totals = view.offer(), view.totals()
        result = view.complete() if complete else None
    if as_json:
        data = offer_data(view.configurator._choices, offer, totals)
        print_json(data if result is None else data | result_data(result))
    else:
        print_lines(view.offer_lines(offer, totals))
        print_lines(() if result is None else view.result_lines(result))
    status = _status(result)
    if interactive or not (chosen or excluded or required or terms or complete or as_json):
        from arcwise.cli.dialogue import Dialogue

        status = Dialogue(view, offer, lambda: Job(time_limit, memory_limit)).run()
    if save is not None:
        view.configurator.save(save)
    return status


def _status(result: Result | None) -> ExitStatus:
    if result is not None and result.interrupted:
        return ExitStatus.INTERRUPTED
    unknown = result is not None and result.status is Status.UNKNOWN
    return ExitStatus.LIMIT if unknown else ExitStatus.ANSWER


def _choose(
    view: ConfiguratorView,
    load: str | None,
    chosen: Iterable[str],
    excluded: Iterable[str],
    required: Iterable[str],
) -> None:
    if load is not None:
        view.configurator.load(load)
    for text in chosen:
        view.configurator.choose(*parse_setting(view.model, text))
    for text in excluded:
        view.configurator.exclude(*parse_setting(view.model, text))
    for text in required:
        view.require(text)
