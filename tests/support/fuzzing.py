"""Seeded slips of the hand, for the tests of the parsers. TOLWB_FUZZ=100 makes their runs 100 times
as long."""

import os

LENGTH = int(os.environ.get("TOLWB_FUZZ", "1"))
ODDITIES = (
    *" \t\n\x00.,;:|/+-±=()[]{}<>%'\"\\*^$#°⌀µ…\u2212\u00a0\u200b\u202e²½٣９İßKⓂ🔩\ud800",  # noqa: RUF001
    *("..", "0", "00", "9" * 40, "1e999", "e-5", "nan", "inf", "1_0", "0x1F", "<<", ">>"),
)


def mangled(rng, text, words):
    """With up to three pieces put in, left out, doubled or changed in case."""
    for _ in range(rng.randint(1, 3)):
        start = rng.randint(0, len(text))
        end = min(start + rng.choice([0, 0, 1, 1, 2, 5]), len(text))
        piece = text[start:end]
        choices = rng.choice(ODDITIES), rng.choice(words), "", 2 * piece, piece.swapcase()
        text = text[:start] + rng.choice(choices) + text[end:]
    return text


def long_texts(starts, pieces, length=200_000):
    """So long that a parser which takes quadratic time would not end."""
    return (
        f"{start}{piece * (length // len(piece))}!" for start in ("", *starts) for piece in pieces
    )
