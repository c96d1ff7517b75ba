"""The bookkeeping of one label: which tokens are accounted for, and what they have said."""

from collections.abc import Callable, Iterator
from typing import Any

from rtgis.hazard.infer.labels.tokens import Token, tokenise
from rtgis.hazard.metadata import SeriesMetadata

_TAKEN = Token("taken", "")
_NEED_NO_RULE = ("taken", "in", "slash", "years", "probability", "rate", "annual", "annual_probability")


class TokenStream:
    """The tokens of a label. Rules take them one by one, and those that are left make the label unknown."""

    def __init__(self, text: str) -> None:
        self.all = [token for token in tokenise(text) if token.kind != "filler"]
        self.left = list(self.all)
        self.facts: dict[str, Any] = {}
        self.unknown: list[str] = []
        self._contradicted: set[str] = set()

    def has(self, *kinds: str) -> bool:
        """Whether the label has a token of any of these kinds, taken or not."""
        return bool(self.words(*kinds))

    def words(self, *kinds: str) -> list[Token]:
        """Return the tokens of these kinds, taken or not."""
        return [token for token in self.all if token.kind in kinds]

    def says(self, *keys: str) -> bool:
        """Whether any of these facts is recorded."""
        return not self.facts.keys().isdisjoint(keys)

    @property
    def speaks_of_rates(self) -> bool:
        """Whether the label has a word for rates, and none for probabilities."""
        return self.facts.get("values") == "rate"

    @property
    def numbers_left(self) -> list[Token]:
        """The numbers that no rule has taken."""
        return [token for token in self.left if token.kind == "number"]

    def position(self, token: Token) -> int:
        """Return where a token stands."""
        return self.all.index(token)

    def before(self, token: Token) -> Token:
        """Return the token before one."""
        return self.around(token)[0]

    def after(self, token: Token) -> Token:
        """Return the token after one."""
        return self.around(token)[1]

    def around(self, token: Token) -> tuple[Token, Token]:
        """Return the tokens before and after one, whether or not they are taken."""
        padded = [_TAKEN, *self.all, _TAKEN]
        position = padded.index(token)
        return padded[position - 1], padded[position + 1]

    def _match(self, steps: list[str], start: int) -> list[Token] | None:
        run: list[Token] = []
        for step in steps:
            position = start + len(run)
            if position < len(self.left) and self.left[position].kind in step.rstrip("?").split("|"):
                run.append(self.left[position])
            elif not step.endswith("?"):
                return None
        return run

    def take(self, pattern: str, when: Callable[[list[Token]], object] = bool) -> Iterator[list[Token]]:
        """Take each run of tokens that matches *pattern*, such as ``number percent? in|slash``, and passes *when*."""
        steps = pattern.split()
        for start in range(len(self.left)):
            run = self._match(steps, start)
            if run and when(run):
                self.left[start : start + len(run)] = [_TAKEN] * len(run)
                yield run

    def drop(self, pattern: str) -> bool:
        """Take the runs of a *pattern* that add nothing, and return whether there were any."""
        return bool([*self.take(pattern)])

    def numbers(self, pattern: str, when: Callable[[Token], object] = bool) -> list[Token]:
        """Take the runs of a *pattern* that has one number, which has to pass *when*. Return the numbers."""

        def number_of(run: list[Token]) -> Token:
            return next(token for token in run if token.kind == "number")

        return [number_of(run) for run in self.take(pattern, lambda run: when(number_of(run)))]

    def discard(self, when: Callable[[Token], object]) -> list[Token]:
        """Take the tokens that pass *when* as if they had never been there."""
        found = [token for token in self.left if when(token)]
        self.all = [token for token in self.all if token not in found]
        self.left = [token for token in self.left if token not in found]
        return found

    def state(self, key: str, value: object, token: Token) -> None:
        """Record a fact. A label that states two values for it is unknown, and states neither."""
        if key in self._contradicted or self.facts.setdefault(key, value) != value:
            self._contradicted.add(key)
            self.facts.pop(key, None)
            self.reject(token)

    def retract(self, key: str) -> None:
        """Make a number that was recorded as a fact unknown."""
        if key in self.facts:
            self.unknown.append(f"{self.facts.pop(key):g}")

    def reject(self, *tokens: Token) -> None:
        """Record that tokens which a rule took make no sense after all."""
        self.unknown += [token.text for token in tokens]

    def metadata(self) -> SeriesMetadata:
        """Return the facts, with the tokens that no rule took as unknown."""
        stray = [token.text for token in self.left if token.kind not in _NEED_NO_RULE]
        return SeriesMetadata(**self.facts, unknown=tuple(dict.fromkeys(stray + self.unknown)))
