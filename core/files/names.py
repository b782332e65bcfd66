"""What the name of a variable, or the heading of a column, says about its numbers."""

import re

_MAGNITUDE = re.compile(r"h?(?:magnitude|mag|amplitude|ampl?|abs|modulus|sqrt|voltage)s?h?")
_PHASE = re.compile(r"h?(?:phase|angle|ang|argument|arg|phi|theta|ph)s?(?:deg|rad)?h?")
_SQUARED = re.compile(r"\^ ?2|\*\* ?2|²|squared|(?<![a-z])sq(?![a-z])|abs2", re.IGNORECASE)
_DEVICE_GAIN = re.compile(
    r"(?:antenna|array|ant|tx|rx|amplifier|beamforming|cable|body|penetration)(?:gain|loss)"
)
_CHANNEL = re.compile(
    r"^[hg](?:all|mat|matrix|est|hat|true|[cs])?$|chan|csi|gain|coef|pathloss|^pl$"
)
_UNITS = re.compile(r"db|decibels?|lin|linear|deg|degrees?|rad|radians?")
_BEAMS = re.compile(r"[wv]|beam.*|precod.*|weights?")
_OTHER = re.compile(
    r"logs?|hist|history|mask|served|results?|rates?|sinr|snr|rssi|rsrp|noise|power|dist|distances?"
    r"|range|pos|positions?|locations?|coords?|[dxyz]|lat|lon|latitude|longitude|height|delay|time"
    r"|timestamp|freq|frequency|azimuth|elevation|ao[ad]|angles?|los|shadowing|speed|velocity"
    r"|index|idx|id|unnamed|row|no|link|seed|k?m|[kmg]?hz|dbm|dbi"
)
_TITLE_WORDS = re.compile(
    r"channel|link|path|power|gains?|loss(?:es)?|pathloss|attenuation|matrix|table|average|mean"
    r"|in|of|the|[hg]|db|decibels|linear|amplitudes?|magnitudes?"
)


def words(name: str) -> list[str]:
    """Split a name into words: pathLoss_dB, Path loss [dB] and PATH_LOSS_DB give path, loss, db."""
    spaced = re.sub(r"dB[mWi]?(?![a-z])", lambda unit: f" {unit[0].lower()} ", name)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", spaced).lower()
    return re.findall("[a-z]+", re.sub(r"((?<=[a-z])db|\bd b)\b", " db", spaced))


def base_name(variable: str) -> str:
    """The name without its struct or cell index: setup.H{2} gives H."""
    return re.sub(r"\{.*?\}| \(joined\)", "", variable).rpartition(".")[2]


def _has_word(pattern: re.Pattern[str], name: str) -> bool:
    return any(map(pattern.fullmatch, words(name)))


def in_decibels(name: str) -> bool:
    return bool({"db", "decibel", "decibels"} & {*words(name)})


def is_magnitude(name: str) -> bool:
    return _has_word(_MAGNITUDE, name) or name.count("|") == 2


def is_phase(name: str) -> bool:
    return _has_word(_PHASE, name) or "∠" in name or bool({"deg", "rad"} & {*words(name)})


def polar_stem(name: str) -> list[str]:
    """The part of a name that a magnitude and its phase share, as in H2_mag_dB and H2_phase_deg."""
    parts = (_MAGNITUDE, _PHASE, _UNITS, re.compile("h|gains?|power"))
    rest = [word for word in words(name) if not any(part.fullmatch(word) for part in parts)]
    return rest + re.findall(r"\d+", _SQUARED.sub("", name))


def _is_device(name: str) -> bool:
    """Whether it names a device's gain or loss, not a channel's as in "antenna gain 1"."""
    stem = "".join(words(name)).replace("txrx", "")
    return bool(_DEVICE_GAIN.search(stem)) and not re.search(r"\d", name)


def meaning_of(name: str) -> str | None:
    """The key of `VALUES` that the name implies, or None if the name leaves it unclear."""
    without_units = [word for word in words(name) if not _UNITS.fullmatch(word)]
    stem, decibels = "".join(without_units), in_decibels(name)
    if not without_units or _is_device(name) or {"dbm", "dbi"} & {*without_units}:
        return None
    if "loss" in stem or "attenuation" in stem or "pl" in without_units:
        # A linear loss is unclear: some files store it as a ratio above 1, and others below 1.
        return "loss-db" if decibels else None
    is_gain = "gain" in stem or without_units[0] == "g" or stem in ("gmat", "gmatrix")
    if decibels:  # 20 log |h| is 10 log |h|²
        named = is_gain or is_magnitude(name) or stem in ("h", "channel") or "s21" in name.lower()
        return "gain-db" if named else None
    if _SQUARED.search(name) and (is_magnitude(name) or without_units[0] == "h"):
        return "gain"
    return "amplitude" if is_magnitude(name) else "gain" if is_gain else None


def is_plain_title(text: str) -> bool:
    """Whether a line above a table names its quantity, and says nothing else."""
    return all(map(_TITLE_WORDS.fullmatch, words(text))) and meaning_of(text) is not None


def is_channel_name(name: str) -> bool:
    parts = [] if _is_device(name) else " ".join(words(name)).replace("h loss", "hloss").split()
    return bool(meaning_of(name) or (parts and _CHANNEL.search(parts[0]))) or any(
        _CHANNEL.search(word) for word in parts if len(word) > 2
    )


def names_beams(name: str) -> bool:
    return _has_word(_BEAMS, name) and not is_channel_name(name)


def is_other_name(name: str) -> bool:
    return (
        _has_word(_OTHER, name) or _has_word(_BEAMS, name) or _is_device(name)
    ) and not is_channel_name(name)
