import pkgutil
import re
import shlex
from pathlib import Path

import click
import pytest
from babel.messages.pofile import read_po

from admin.cli import main, reference

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
MANUAL = sorted(DOCS.rglob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", ROOT / "SECURITY.md", *MANUAL]
COMMANDS = DOCS / "reference/commands.md"
GENERATED = {COMMANDS, DOCS / "reference/attributes.md", DOCS / "settings.md"}
WORD_BUDGET = 30_000
ARCHITECTURE = DOCS / "architecture.md"
FOLDERS = "admin|bench|deploy|idp|migrations|tests|tools|vho"
SOURCE_PATH = re.compile(
    rf"(?<![\w/.:-])(?P<full>(?:{FOLDERS})/[\w/.*-]*(?<!\.))(?:::(?P<name>\w+))?|(?<=`)(?P<short>\w+\.py|\w+/)`"
)
NOT_MODULES = {"admin.po", "vho.db", "vho.logout", "vho.toml"}
"""Files, and a logger."""


def anchors(page):
    prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)
    headings = re.findall(r"^#+ (.+)$", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    found = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text())
    return [((page.parent / file).resolve() if file else page, anchor) for file, anchor in found]


def all_text():
    return "\n".join(page.read_text() for page in PAGES).replace("\\\n", " ")


def source_paths(page):
    """Each path, with the name after its `::`. A short path is in the folder of the full one before it on its line."""
    for line in page.read_text().splitlines():
        folder = ""
        for found in SOURCE_PATH.finditer(line):
            if found["full"]:
                folder = found["full"].rpartition("/")[0] + "/"
                yield found["full"], found["name"]
            else:
                yield folder + found["short"], None


def is_in_source(path, name):
    files = list(ROOT.glob(path.rstrip("/")))
    if not name:
        return bool(files)
    return any(re.search(rf"^(def |class )?{name}\b", file.read_text(), re.MULTILINE) for file in files)


def command_and_arguments(words):
    command = main
    while words and isinstance(command, click.Group):
        command = command.get_command(None, words[0])
        assert command, f"no such command: {words}"
        words = words[1:]
    return command, words


def option_names(command):
    return {name for parameter in command.params for name in parameter.opts + parameter.secondary_opts}


def leaves(command=main, path="vho"):
    if isinstance(command, click.Group):
        for name in command.list_commands(None):
            yield from leaves(command.get_command(None, name), f"{path} {name}")
    else:
        yield path, command


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_somewhere(page):
    for target, anchor in links(page):
        assert target.exists(), target
        assert not anchor or anchor in anchors(target), anchor


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_source_path_and_module_exists(page):
    # The conformance page names tests from tests/ down.
    prefix = "tests/" if page.name == "conformance.md" else ""
    paths = [(prefix + path if name else path, name) for path, name in source_paths(page)]
    assert [each for each in paths if not is_in_source(*each)] == []
    for dotted in set(re.findall(rf"`((?:{FOLDERS})(?:\.[a-z_]+)+)`", page.read_text())) - NOT_MODULES:
        pkgutil.resolve_name(dotted)


def test_the_architecture_names_every_package_of_the_first_two_levels():
    patterns = ("admin/*", "idp/*", "vho/*", "vho/*/*")
    packages = {f"{init.parent.relative_to(ROOT)}/" for each in patterns for init in ROOT.glob(f"{each}/__init__.py")}
    assert packages
    assert packages - {path for path, _name in source_paths(ARCHITECTURE)} == set()


def test_the_readme_leads_to_the_index_and_the_index_to_every_page():
    index = DOCS / "README.md"
    assert index in dict(links(ROOT / "README.md"))
    assert set(MANUAL) - set(dict(links(index))) == {index}


def test_the_hand_written_english_pages_stay_short():
    """Counted as `wc -w` does, so tables and examples count too."""
    pages = [page for page in PAGES if page not in GENERATED and not page.name.endswith(".hu.md")]
    assert sum(len(page.read_text().split()) for page in pages) < WORD_BUDGET


def test_every_example_is_a_complete_command_line():
    examples = re.findall(r"^ *\$ vho (.+)$", all_text(), re.MULTILINE)
    assert examples
    for example in examples:
        command, arguments = command_and_arguments(shlex.split(re.sub(r" [<>] .*", "", example), comments=True))
        context = click.Context(command)
        # Only the parser runs: converting the values would open the example's files.
        values, surplus, _order = command.make_parser(context).parse_args(arguments)
        assert not surplus, example
        for parameter in command.params:
            value = values.get(parameter.name)
            assert not parameter.required or isinstance(value, str | tuple | list), (example, parameter.name)
            if isinstance(parameter.type, click.Choice) and isinstance(value, str):
                parameter.type.convert(value, parameter, context)


def test_every_command_and_option_in_running_text_exists():
    mentions = re.findall(r"`vho (\w[^`]*)`", all_text())
    assert mentions
    for mention in mentions:
        command, arguments = command_and_arguments(mention.split())
        assert {word for word in arguments if word.startswith("--")} <= option_names(command), mention


@pytest.mark.parametrize(("guide", "side"), [("guide.en.md", "id"), ("guide.hu.md", "string")])
def test_every_button_in_the_administrators_guide_is_a_text_of_the_pages(guide, side):
    texts = set()
    for path in (ROOT / "vho/translations/hu").rglob("*.po"):
        with path.open("rb") as file:
            texts.update(getattr(message, side) for message in read_po(file) if not message.pluralizable)
    buttons = re.findall(r"\*\*(.+?)\*\*", " ".join((DOCS / "administer" / guide).read_text().split()))
    assert buttons
    assert [button for button in buttons if button not in texts] == []


def test_the_command_reference_is_current():
    assert COMMANDS.read_text() == reference.render(), "run: make docs"


def test_the_command_reference_has_every_command_and_option():
    sections = dict(re.findall(r"^#+ (vho .+)\n((?:(?!#).*\n)+)", COMMANDS.read_text(), re.MULTILINE))
    for path, command in leaves():
        options = {name for name in option_names(command) if name.startswith("--")} - {"--home"}
        assert options <= set(re.findall(r"--[\w-]+", sections[path])), path
