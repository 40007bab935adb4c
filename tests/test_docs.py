import re
from pathlib import Path

import pytest
from babel.messages.pofile import read_po

from admin.cli import NOUNS, main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), anchor
    assert page.name == "README.md" or f"docs/{page.name}" in PAGES[0].read_text()


def test_every_command_and_option_in_an_example_exists():
    text = "\n".join(page.read_text() for page in PAGES).replace("\\\n", " ")
    examples = re.findall(r"^\$ vho (.+)$", text, re.MULTILINE)
    assert examples
    for example in examples:
        noun, *rest = example.split()
        command = main.get_command(None, noun)
        command = command.commands[rest[0]] if hasattr(command, "commands") else command
        options = {name for parameter in command.params for name in parameter.opts + parameter.secondary_opts}
        assert set(re.findall(r"(?<= )--[\w-]+", example)) <= options, example


@pytest.mark.parametrize(("guide", "side"), [("guide.en.md", "id"), ("guide.hu.md", "string")])
def test_every_button_in_the_administrators_guide_is_a_text_of_the_pages(guide, side):
    texts = set()
    for path in (ROOT / "vho/translations/hu/LC_MESSAGES").glob("*.po"):
        with path.open("rb") as file:
            texts.update(getattr(message, side) for message in read_po(file) if not message.pluralizable)
    buttons = re.findall(r"\*\*(.+?)\*\*", " ".join((ROOT / "docs" / guide).read_text().split()))
    assert buttons
    assert [button for button in buttons if button not in texts] == []


@pytest.mark.parametrize("noun", NOUNS)
def test_every_command_is_named_among_the_interfaces(noun):
    (row,) = re.findall(rf"^\| `{noun}\b[^|]*", (ROOT / "docs/interfaces.md").read_text(), re.MULTILINE)
    assert set(re.findall(r"[\w-]+", row)) == {noun, *getattr(main.get_command(None, noun), "commands", ())}
