"""The ground and the edition that hazard is for. A series holds them as text, such as "rock, Vs30 760"."""

from dataclasses import dataclass, replace

ROCK, SOIL = "rock", "soil"
_SOFTEST_ROCK, _STIFFEST_SOIL = 500, 700  # Between these, in m/s, a Vs30 goes by either name.
# As NEHRP, and as Eurocode 8. Only NEHRP has classes of two letters.
_ROCK_CLASSES = {"site class": ("A", "AB", "B", "BC"), "soil class": ("A", "AB", "BC", "R")}
_FIRST_CLASSES = ("I", "0", "1", "S0", "S1")  # Codes that number their classes start with rock.


@dataclass(frozen=True)
class Variant:
    """What has to be the same along a curve. An edition is a model, a version or a year."""

    ground: str | None = None
    vs30: float | None = None
    site_class: str | None = None
    editions: tuple[str, ...] = ()

    @classmethod
    def of(cls, text: str | None) -> "Variant":
        """Return the variant whose `text` this is."""
        variant = cls()
        if not text:
            return variant
        for part in text.split(", "):
            word, _, rest = part.partition(" ")
            if part in (ROCK, SOIL):
                variant = replace(variant, ground=part)
            elif word == "Vs30":
                variant = replace(variant, vs30=float(rest))
            elif word == "class":
                variant = replace(variant, site_class=rest)
            else:
                variant = replace(variant, editions=(*variant.editions, part))
        return variant

    @classmethod
    def of_class(cls, scheme: str, letters: str) -> "Variant":
        """Return the ground of a "site class" or a "soil class"."""
        return cls(ROCK if letters in _ROCK_CLASSES[scheme] + _FIRST_CLASSES else SOIL, site_class=letters)

    @property
    def text(self) -> str | None:
        """The variant in words.

        >>> Variant.of("ESHM20, Vs30 760").with_defaults(Variant(ROCK)).text
        'rock, Vs30 760, ESHM20'
        """
        parts = [self.ground, self.vs30 and f"Vs30 {self.vs30:g}", self.site_class and f"class {self.site_class}"]
        return ", ".join(str(part) for part in (*parts, *sorted(self.editions)) if part) or None

    @property
    def site(self) -> "Variant":
        """What is said of the ground alone."""
        return replace(self, editions=())

    @property
    def kind(self) -> str | None:
        """Rock or soil, by name or by Vs30."""
        if self.ground or not self.vs30:
            return self.ground
        if self.vs30 < _SOFTEST_ROCK:
            return SOIL
        return ROCK if self.vs30 > _STIFFEST_SOIL else None

    def _other_site(self, other: "Variant") -> bool:
        if self.vs30 and other.vs30:
            return self.vs30 != other.vs30
        pairs = ({self.kind, other.kind}, {self.site_class, other.site_class})
        return any(len(pair - {None}) > 1 for pair in pairs)

    def _other_edition(self, other: "Variant") -> bool:
        """Whether each names a model, a version or a year that the other lacks. A model may be named in part."""
        mine, theirs = set(self.editions), set(other.editions)
        return bool({*map(_sort_of, mine - theirs)} & {*map(_sort_of, theirs - mine)})

    def clashes(self, other: "Variant") -> bool:
        """Whether the two cannot be of one curve."""
        return self._other_site(other) or self._other_edition(other)

    def with_defaults(self, other: "Variant") -> "Variant":
        """Return this variant, with its gaps filled by what *other* says without contradicting it."""
        site = Variant() if self._other_site(other) else other
        editions = () if self._other_edition(other) else other.editions
        return Variant(
            self.ground or site.ground,
            self.vs30 or site.vs30,
            self.site_class or site.site_class,
            tuple(dict.fromkeys(self.editions + editions)),
        )


def _sort_of(edition: str) -> str:
    if edition.isdigit():
        return "year"
    return "version" if edition.startswith("version") else "model"
