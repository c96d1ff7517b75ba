"""The numbers of a label whose role depends on the others, such as those of "PGA 475 84%" and of "2% (50 yr)"."""

from dataclasses import dataclass

from rtgis.hazard.infer.labels.numerals import fractile_name, usual_fractile, years_in
from rtgis.hazard.infer.labels.token_stream import TokenStream
from rtgis.hazard.infer.labels.tokens import Token
from rtgis.hazard.metadata import USUAL_SPANS, SeriesMetadata

_ONLY_FRACTILES = {16, 84, 85, 95}  # No code uses these as probabilities.


def state_poe(label: TokenStream, exceedance: float, number: Token) -> None:
    """Record a rate or a probability that the motions belong to."""
    if label.speaks_of_rates and exceedance > 0:
        label.state("return_period", 1 / exceedance, number)
    elif 0 < exceedance < 1:
        label.state("probability", exceedance, number)
    else:
        label.reject(number)


def _period_among(first: Token, second: Token) -> Token | None:
    """Return which of two numbers is the return period, beside a fractile. No fractile is above 100."""
    large = [number for number in (first, second) if years_in(number) > 100]
    no_fractions = [number for number in (first, second) if number.number >= 1]
    candidates = large or no_fractions
    return candidates[0] if len(candidates) == 1 else None


@dataclass
class Unplaced:
    """The numbers of a *label* with a per cent sign, with a word for years, and with neither."""

    label: TokenStream
    percents: list[Token]
    years: list[Token]
    loose: list[Token]

    def place(self) -> None:
        """Give each number its role, or reject it."""
        has_number_after_p = bool(self.label.numbers_left)
        for number in self.years:
            self._place_years(number)
        self._place_bare_span()
        for number in self.percents:
            self._place_percent(number)
        if has_number_after_p and len(self.loose) == 1 and not self.label.says("return_period", "probability"):
            self._state_period(self.loose.pop())
        for number in self.label.numbers("p number", lambda n: 0 < n.number < 1):
            self._place_after_p(number)
        self._place_loose()

    def _state_period(self, number: Token) -> None:
        self.label.state("return_period", years_in(number), number)

    def _state_fractile(self, number: Token) -> None:
        if name := usual_fractile(number.number):
            self.label.state("statistic", name, number)
        else:
            self.label.reject(number)

    def _is_poe_in(self, percent: Token, years: Token) -> bool:
        """Whether a percentage beside so many years is a probability. In "50 years 84%" it is a fractile."""
        if self.label.position(percent) > self.label.position(years):
            return percent.number <= 10
        return percent.number not in _ONLY_FRACTILES

    def _lacks_a_span(self, years: Token) -> bool:
        """Whether the label has a probability, for which these *years* can be the time span."""
        if self.label.says("years"):
            return False
        return self.label.says("values") or any(self._is_poe_in(percent, years) for percent in self.percents)

    def _place_years(self, number: Token) -> None:
        """A number of years beside a probability is its time span, if it is a usual one, and else the return period."""
        if number.number not in USUAL_SPANS:
            self._state_period(number)
        elif self._lacks_a_span(number):
            self.label.facts["years"] = number.number
        elif {other.number for other in self.loose} - _ONLY_FRACTILES:
            self.loose.append(number)  # PGA_10_50y may be 10 % in 50 years.
        else:
            self._state_period(number)

    def _place_bare_span(self) -> None:
        """Take the 50 of "10% 50" as the time span."""
        if not self.percents or len(self.loose) != 1 or self.label.says("years"):
            return
        percent, number = self.percents[0], self.loose[0]
        follows = self.label.position(number) > self.label.position(percent)
        if follows and number.number in USUAL_SPANS and percent.number not in _ONLY_FRACTILES:
            self.label.facts["years"] = self.loose.pop().number

    def _place_beside_period(self, number: Token, share: float) -> None:
        """A number beside a return period repeats that as a probability in 50 years, or it is a fractile."""
        if 0 < share < 1 and SeriesMetadata(probability=share, years=50).fits(self.label.facts["return_period"]):
            self.label.facts["maybe_statistic"] = usual_fractile(number.number)
        else:
            self._state_fractile(number)

    def _place_percent(self, number: Token) -> None:
        label, share = self.label, number.number / 100
        if label.speaks_of_rates:
            label.reject(number)
        elif label.says("probability"):
            self.loose.append(number)
        elif label.says("values", "years"):
            state_poe(label, share, number)
            label.facts["maybe_statistic"] = None
        elif label.says("return_period"):
            self._place_beside_period(number, share)
        elif self.loose:
            self._state_period(self.loose.pop(0))
            self._place_beside_period(number, share)
        else:
            state_poe(label, share, number)
            label.facts["maybe_statistic"] = usual_fractile(number.number)

    def _place_after_p(self, number: Token) -> None:
        """Place "P0.02": a rate or a probability if it stands alone, and a fractile beside a return period."""
        label = self.label
        fractile = fractile_name(number.number)
        if label.says("years") and not label.says("probability"):
            state_poe(label, number.number, number)
        elif label.says("return_period", "probability"):
            label.state("statistic", fractile, number)
        else:
            label.facts |= {"bare": number.number, "bare_form": "exceedance", "maybe_statistic": fractile}

    def _place_two(self, first: Token, second: Token) -> None:
        """Place a return period and a fractile that have no word beside them."""
        label = self.label
        period = _period_among(first, second)
        if period is None:
            if max(map(years_in, (first, second))) <= 100:
                label.facts["pair"] = (first.number, second.number)
            label.reject(first, second)
        elif (first.text, second.text) in (("2", "475"), ("2", "500")):  # It may have lost a thousands mark.
            label.facts["return_period"] = float(first.text + second.text)
            label.reject(first)
        else:
            other = second if period is first else first
            label.facts |= {"return_period": years_in(period), "period_first": period is first}
            self._place_beside_period(other, other.share)

    def _place_beside_poe(self, number: Token) -> None:
        """A number beside a probability repeats that as a return period, or it is a fractile."""
        exceedance = SeriesMetadata(probability=self.label.facts["probability"], years=self.label.facts.get("years"))
        if exceedance.fits(years_in(number)) and not usual_fractile(number.number):
            self.label.facts["return_period"] = years_in(number)
        else:
            self._state_fractile(number)

    def _place_one(self, number: Token) -> None:
        label = self.label
        if label.says("return_period"):
            label.facts["period_first"] = number is label.words("number")[-1]
            self._place_beside_period(number, number.share)
        elif label.says("probability"):
            self._place_beside_poe(number)
        elif label.says("level"):
            label.reject(number)
        else:
            label.facts["bare"] = number.number

    def _place_loose(self) -> None:
        if len(self.loose) == 1:
            self._place_one(self.loose[0])
        elif len(self.loose) == 2 and not self.label.says("return_period", "probability", "level"):
            self._place_two(*sorted(self.loose, key=self.label.position))
        else:
            self.label.reject(*self.loose)
