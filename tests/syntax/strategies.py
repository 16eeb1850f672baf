"""Text that is nearly a spec, and specs in untidy layouts."""

import re

from hypothesis import strategies as st

from tests.plants import random_plant

PIECES = [
    *'{}()=:;,|+*-/%#"\\.\n\t\r \0\xa0\u201c\u2212\u200b\u0301\u6db2\ud800',
    *(
        "..",
        ">=",
        "step",
        "of",
        "not",
        "and",
        "or",
        "per",
        "any",
        "auto",
        "0",
        "1e999",
        "1e-999",
        "2oo3",
        "5yr",
    ),
    *("plant", "design", "layer", "sensor", "logic_solver", "measure", "trip", "use", "format = 1", "spec"),
    *("online", "spares", "alarm", "voting", "maintenance", "yr", "FIT", "EUR", "S00", "T00", "relay"),
]
_WORDS = re.compile(r"\w+|\s+|.")


def mutated(random, text):
    """A few words or lines are dropped, doubled, swapped or replaced."""
    parts = _WORDS.findall(text) if random.random() < 0.7 else text.splitlines(keepends=True)
    for _ in range(random.choice([1, 1, 2, 5])):
        index = random.randrange(len(parts))
        other = random.choice(PIECES if random.random() < 0.6 else parts)
        parts[index] = random.choice(["", other, f"{other} {parts[index]}", parts[index] + other])
    return "".join(parts)


def untidy(random, text):
    """The same spec, with other spacing and with comments, no two alike."""
    numbers = iter(range(10**6))

    def space():
        return random.choice(["", " ", "   ", "\t", "\xa0"])

    def line_end():
        comment = f"#{next(numbers)} " + random.choice(["note", '{ "', "x = 1; }", "\u6db2\u2013"])
        return random.choice(["\n", "\n", "\n\n\n", f"{space()}{comment}\n", f"\n{comment}\n\n"])

    def respaced(match):
        mark = match[0].strip(" ")
        if mark == "\n":
            return random.choice([line_end(), line_end(), ";", line_end() + line_end()]) + space()
        if mark == "{\n":
            return random.choice([space(), line_end()]) + "{" + random.choice([space(), line_end()])
        return space() + mark + space()

    return re.sub(r" *(?:\{\n|\n|[=:|,]|\.\.) *", respaced, text) + random.choice(["", "# the end"])


randoms = st.randoms(use_true_random=True)
# The default alphabet is the same, but takes seconds to list.
characters = st.characters(exclude_categories=["Cs"])
arbitrary_texts = st.text(characters) | st.lists(st.sampled_from(PIECES), max_size=25).map(" ".join)


def small_plant(random):
    return random_plant(random, shape=[(2, 1)], requirements=True)
