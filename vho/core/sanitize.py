"""Other people's text without its control characters, which could steer a terminal or upset a database."""


def only(text: str) -> str:
    return "".join(filter(str.isprintable, text))


def spaced(text: str) -> str:
    """A space stands for each, so that words on separate lines stay apart."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
