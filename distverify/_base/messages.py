"""Text from outside, made safe to put in a message."""


def printable(text: str) -> str:
    """Escape what a terminal would obey, or could not encode."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def quote(text: object) -> str:
    """A short, harmless excerpt of a file for a message."""
    text = str(text)
    return repr(text if len(text) <= 40 else text[:37] + "...")
