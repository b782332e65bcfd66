"""The glossary for tooltips. Each key is a regular expression that finds the term in a text."""

TERMS = {
    "SINRs?": "Signal to interference and noise ratio: the power that a user hears of its own "
    "signal, over all else that it hears. The higher it is, the more bits get through.",
    "APB": "Alternating projection beamforming. Each station changes the beams as little as it "
    "must to serve its own user, a centre averages these proposals, and they repeat.",
    "CPB": "Cyclic projection beamforming. The stations take turns: each changes the beams as "
    "little as it must to serve its own user, and passes them on.",
    "ADMM": "A method with no centre, in which stations agree on how much interference each "
    "may cause to the others' users.",
    "[Rr]ounds?": "One pass in which every station has had its say once.",
    "[Mm]argin": "How far all targets could rise together and still be met, in decibels. Below "
    "zero, it is how far they must fall.",
    "Pareto boundary": "The edge of what is possible: on it, one user's rate can rise only if "
    "another's falls. Targets inside it can be met.",
    "proof|prove[sd]?": "Evidence that anyone can check by arithmetic, and that rules out every "
    "choice of beams, not just those that were tried.",
    "[Ss]tations?": "A transmitter, such as a mobile network's mast. Several antennas let it aim.",
    "[Bb]eams?": "The weights on a station's antennas. They set how much power goes which way.",
    "[Nn]ull(?:s|ed)?": "A direction in which a station sends nothing, so that a user there is not "
    "disturbed.",
    "cone": "All the beams that give one user its target, whatever power they take. The paper's "
    "set is the part of this cone that lies within the power budgets.",
    "[Cc]hannels?": "How the way from each antenna to a user weakens and delays a signal.",
    "dB": "Decibels, a scale for ratios: 3 dB is twice as much, and 10 dB is ten times.",
    "centre": "A computer that all stations can reach. It knows no channels, only their messages.",
    "iterate": "The beams of all stations, as they stand after a round. Like a beam's length, "
    "how far it moves is the square root of a power.",
    "weakly optimal": "Here one user has all that it can get, but the other could still get more "
    "at no cost to it.",
}
