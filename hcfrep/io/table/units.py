"""The units that a file may state. To add one, add its line to ``UNITS``; nothing else changes."""

import re
from dataclasses import dataclass, replace

from hcfrep.io.table.text import words


@dataclass(frozen=True)
class Unit:
    """A unit, as ``factor`` times the first unit of its kind.

    ``aliases`` are its other spellings. Letter case, accents and punctuation never matter.
    """

    label: str
    kind: str
    factor: float = 1.0
    aliases: tuple[str, ...] = ()


_INCH_MM = 25.4
_KGF_N = 9.80665
_LBF_N = 0.45359237 * _KGF_N
_PSI_MPA = _LBF_N / _INCH_MM**2

UNITS = (
    Unit("MPa", "stress", 1, ("N/mm²", "N mm-2", "MN/m²", "МПа", "兆帕")),
    Unit("Pa", "stress", 1e-6, ("N/m²",)),
    Unit("kPa", "stress", 1e-3),
    Unit("GPa", "stress", 1e3),
    Unit("psi", "stress", _PSI_MPA),
    Unit("ksi", "stress", 1e3 * _PSI_MPA, ("kpsi",)),
    Unit("kgf/mm²", "stress", _KGF_N, ("kg/mm²", "кгс/мм²")),
    Unit("daN/mm²", "stress", 10, ("hbar",)),
    Unit("µm", "length", 1, ("micron", "micrometre", "micrometer", "мкм", "微米")),
    Unit("nm", "length", 1e-3),
    Unit("mm", "length", 1e3, ("millimetre", "millimeter", "мм")),
    Unit("cm", "length", 1e4),
    Unit("m", "length", 1e6),
    Unit("in", "length", 1e3 * _INCH_MM, ("inch", "inches")),
    Unit("mil", "length", _INCH_MM, ("mils",)),
    Unit("µm²", "area", 1, ("micron²",)),
    Unit("mm²", "area", 1e6),
    Unit("cm²", "area", 1e8),
    Unit("m²", "area", 1e12),
    Unit("in²", "area", (1e3 * _INCH_MM) ** 2),
    Unit("mm³", "volume", 1),
    Unit("µm³", "volume", 1e-9, ("micron³",)),
    Unit("cm³", "volume", 1e3),
    Unit("m³", "volume", 1e9),
    Unit("in³", "volume", _INCH_MM**3),
    Unit("K", "temperature", 1, ("kelvin", "°C", "degC")),  # of differences only
    Unit("mK", "temperature", 1e-3),
    Unit("°F", "temperature", 5 / 9, ("degF",)),
    Unit("N", "load", 1),
    Unit("kN", "load", 1e3, ("кН",)),
    Unit("daN", "load", 10),
    Unit("lbf", "load", _LBF_N),
    Unit("kip", "load", 1e3 * _LBF_N, ("kips",)),
    Unit(
        "cycles",
        "count",
        1,
        ("cycle", "cyc", "Zyklen", "Lastspiele", "ciclos", "cicli", "回", "次"),
    ),
    Unit("kilocycles", "count", 1e3, ("kcycle", "kcyc", "kc")),
    Unit("megacycles", "count", 1e6, ("Mcycle",)),
    Unit("reversals", "count", 0.5),
    # Measures of service are never converted, so each has the factor 1.
    Unit("h", "service", 1, ("hr", "hrs", "hour", "hours")),
    Unit("min", "service", 1, ("minutes",)),
    Unit("s", "service", 1, ("sec", "seconds")),
    Unit("days", "service"),
    Unit("km", "service"),
    Unit("miles", "service"),
    Unit("revolutions", "service", 1, ("rev", "revs")),
    Unit("flights", "service"),
    Unit("blocks", "service"),
)

# Words that multiply a count, each with its power of ten.
_POWERS = {
    "k|kilo|thousands?|tausend|tsd|milliers?|millares|migliaia|milhares|тыс(?:яч)?|千|천": 3,
    "万|萬|만": 4,
    "mega|mio|mln|mill?i[oó]n(?:s|en|es|i)?|millones|млн|百万": 6,
}
MULTIPLE = re.compile(
    r"(?:[x×*/] ?)?(?:(?:10\^|1e\+?)-?(?P<power>\d)|1(?P<zeros>(?:[,. ]?000)+|0000)s?)(?!\d)"
    rf"|(?<![a-zа-я])(?P<word>{'|'.join(_POWERS)})(?![a-zа-я])",
    re.IGNORECASE,
)

_BY_SPELLING = {
    "".join(words(spelling)): unit for unit in UNITS for spelling in (unit.label, *unit.aliases)
}
_SHORTEST_NAME = 6  # a unit that is spelt out takes a plural; a symbol does not
_BY_SPELLING |= {
    f"{name}s": unit for name, unit in _BY_SPELLING.items() if len(name) >= _SHORTEST_NAME
}


def find_unit(text: str) -> Unit | None:
    """The unit that a text names, as "ksi" or "in ksi" does."""
    parts = words(text)
    if len(parts) > 1 and parts[0] == "in":
        parts = parts[1:]
    return unit_of_words(parts)


def unit_of_words(parts: tuple[str, ...]) -> Unit | None:
    return _BY_SPELLING.get("".join(parts))


def known_units(kind: str) -> str:
    """The units of a kind, for a message."""
    return ", ".join(unit.label for unit in UNITS if unit.kind == kind)


def multiple_after_number(suffix: str) -> float:
    """The factor that follows a count, as in "10M" or "200 thousand cycles"; 0 if none does."""
    first, *rest = suffix.split() or [""]
    multiple = MULTIPLE.fullmatch("million" if first == "M" else first.rstrip(".次回"))
    if not multiple or (rest and not find_unit(" ".join(rest))):
        return 0.0
    return multiplied(Unit("", "count"), multiple).factor


def multiplied(unit: Unit, multiple: re.Match[str]) -> Unit:
    """A unit times the power of ten that ``MULTIPLE`` has matched."""
    # "N × 10³" and "N × 10⁻³" both head a column of thousands, so the sign is ignored.
    if multiple["power"]:
        power = int(multiple["power"])
    elif multiple["zeros"]:
        power = multiple["zeros"].count("0")
    else:
        power = next(n for word, n in _POWERS.items() if re.fullmatch(word, multiple["word"], re.I))
    prefix = {3: "thousand", 6: "million"}.get(power, f"1e{power}")
    return replace(unit, label=f"{prefix} {unit.label}", factor=unit.factor * 10**power)
