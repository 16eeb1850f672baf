"""Names that other tools accept, from tags that may hold anything."""

import re
import unicodedata


class Identifiers:
    """Hands out distinct names of ASCII letters, digits and `_`, each starting with a letter."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def new(self, text: str, within: str | None = None) -> str:
        """A name `within` another follows it after `__`, so that it never takes one that a tag would get."""
        letters = "".join(
            each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each)
        )
        stem = name = re.sub("^(?![A-Za-z])", "n", re.sub("[^A-Za-z0-9]+", "_", letters).strip("_"))
        if within:
            stem = name = f"{within}__{stem}"
        number = 1
        while name.lower() in self._taken:
            number += 1
            name = f"{stem}_{number}"
        self._taken.add(name.lower())
        return name
