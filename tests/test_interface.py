"""The public names, flags and JSON keys. They may be added to, and never changed or removed."""

import inspect
import json
import re
from pathlib import Path

import click
import pytest

import arcwise as aw
import arcwise.web
from arcwise.cli.main import COMMANDS, _commands, run
from tests.support.paths import ROOT

BICYCLE = str(ROOT / "examples" / "bicycle.toml")

#: Of these classes, the API page lists some members. The rest is the engine's business.
PARTLY_INTERNAL = {
    "Expression": "implies isin",
    "Variable": "name domain",
    "Constraint": "name scope origin",
}
MEMBERS_OF_INSTANCES = {
    "Result": "status solution objective bound core interrupted method stats broken value",
    "Result.stats": "nodes dead_ends seconds",
    "Closure.stats": "removed_values removed_pairs revisions checks seconds",
    "Explanation.steps": "constraint given concluded supposed steps together circular added least",
    "FormatError": "file line cause",
    "ChoiceError": "choices exclusions requirements",
}
JSON_COMMANDS = [
    "enforce FILE",
    "enforce FILE --level adaptive",
    "solve FILE --stats",
    "solve FILE --all",
    "solve ring.col",
    "sample FILE",
    "explain FILE drive=belt",
    "audit FILE",
    "configure FILE --choose gears=hub --complete",
    "configure FILE --choose gears=hub --choose frame=steel",
    "check FILE order.json",
    "info FILE",
    "generate queens 4 -o queens.xml",
    "compare FILE --level arc",
]
#: Their keys are the user's names.
BY_VARIABLE = {"domains", "solution", "solutions", "options", "rules_out", "kinds", "arities"}
BY_VARIABLE |= {"dead", "fixed", "totals"}


def signature(function):
    def plain(each):
        default = "..." if type(each.default) is object else each.default
        return each.replace(annotation=each.empty, default=default)

    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([plain(each) for each in parameters if each.name != "self"]))


def is_function(thing):
    return inspect.isroutine(thing) and callable(thing)  # compiled ones too


def api_lines():
    for name in aw.__all__:
        found = getattr(aw, name)
        yield name + (signature(found) if is_function(found) else "")
        if inspect.isclass(found) and found is not aw.Result:
            members = [each for each in dir(found) if each[0] != "_" and each not in dir(Exception)]
            for member in PARTLY_INTERNAL.get(name, " ".join(members)).split():
                part = getattr(found, member)
                yield f"{name}.{member}" + (signature(part) if is_function(part) else "")
    yield f"web.app{signature(arcwise.web.app)}"


def flag_lines(command=_commands, words="arcwise"):
    flags = [
        flag for each in command.params if isinstance(each, click.Option) for flag in each.opts
    ]
    yield " ".join([words, *sorted(flags)])
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from flag_lines(command.get_command(context, name), f"{words} {name}")


def keys_of(data, path=""):
    if isinstance(data, list):
        return {key for each in data for key in keys_of(each, path)}
    if not isinstance(data, dict):
        return set()
    inner = (keys_of(data[key], f"{path}{key}.") for key in data.keys() - BY_VARIABLE - {"steps"})
    if "steps" in data and not path:
        inner = (*inner, {f"steps.{key}" for step in data["steps"] for key in step})
    return {path + key for key in data}.union(*inner)


def json_lines(capsys):
    Path("ring.col").write_text("p edge 3 2\ne 1 2\ne 2 3\n")
    order = {"frame": "carbon", "gears": "hub", "drive": "chain", "rack": True, "size": 60}
    Path("order.json").write_text(json.dumps(order))
    for line in JSON_COMMANDS:
        run([BICYCLE if word == "FILE" else word for word in line.split()] + ["--json"])
        yield f"{line} --json: {' '.join(sorted(keys_of(json.loads(capsys.readouterr().out))))}"


def test_the_interface_is_as_pinned(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    actual = "".join(f"{line}\n" for line in [*api_lines(), *flag_lines(), *json_lines(capsys)])
    Path("interface.txt").write_text(actual)
    assert actual == (ROOT / "tests" / "interface.txt").read_text(), f"today's is in {tmp_path}"


def test_the_members_of_instances():
    net = aw.read(BICYCLE)
    shop = net.configurator()
    with pytest.raises(aw.ChoiceError) as refusal:
        shop.choose("drive", "belt")
    instances = {
        "Result": net.solve(),
        "Result.stats": net.solve().stats,
        "Closure.stats": net.enforce().stats,
        "Explanation.steps": net.enforce().why("size", 60).steps[0],
        "FormatError": aw.FormatError("a", 1, "b"),
        "ChoiceError": refusal.value,
    }
    for name, members in MEMBERS_OF_INSTANCES.items():
        assert [each for each in members.split() if not hasattr(instances[name], each)] == []


def test_every_public_name_is_on_the_api_page():
    page = set(re.findall(r"\w+", (ROOT / "docs" / "api.md").read_text("utf-8")))
    names = {re.match(r"[\w.]+", line)[0].split(".")[-1] for line in api_lines()}
    names.update(" ".join(MEMBERS_OF_INSTANCES.values()).split())
    assert names - page == set()


def test_every_command_and_flag_is_in_the_manual():
    manual = " ".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))
    words = set(re.findall(r"[\w-]+", manual))
    flags = {word for line in flag_lines() for word in line.split()}
    assert {*COMMANDS, *flags} - words - {"--output", "--interactive"} == set()
