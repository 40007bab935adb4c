"""Removes control characters from untrusted text, since they can control a terminal or upset a database."""


def strip_controls(text: str) -> str:
    return "".join(filter(str.isprintable, text))


def controls_to_spaces(text: str) -> str:
    """Replaces each with a space, so that words on separate lines stay apart."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
