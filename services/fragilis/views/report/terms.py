"""The technical words of a report, explained for a reader who has no manual."""

import re

_TERMS = (
    (
        r"90% interval",
        "90% interval",
        "A range that holds the true value nine times in ten, as far as the stated uncertainties go.",
    ),
    (
        r"[Cc]urves",
        "Fragility curve",
        "The probability that a building reaches or passes a state of damage, at each level of shaking.",
    ),
    (
        r"\b[Mm]edians?\b",
        "Median",
        "The middle value. For a curve, it is the shaking at which half the buildings reach the state.",
    ),
    (
        r"\b[Bb]eta\b",
        "Beta",
        "How widely that shaking scatters between buildings and earthquakes: the standard deviation of its "
        "natural logarithm (ln). A larger beta gives a flatter curve.",
    ),
    (
        r"model error|error of the model",
        "Model error",
        "How far the calculation itself may be from real buildings. An error of 0.5 in ln median gives a 90% "
        "interval of a factor of 2.3 either way.",
    ),
    (r"extrapolated", "Extrapolated", "Beyond the shaking that the analyses or the observations reached."),
    (r"\bPGA\b", "PGA", "Peak ground acceleration, in units of g, the acceleration of gravity."),
    (r"\bPGV\b", "PGV", "Peak ground velocity."),
    (
        r"\bSA\(",
        "SA(T)",
        "Spectral acceleration, in g: the peak response of a simple oscillator whose period is T seconds.",
    ),
    (r"SA_avg|AvgSA", "SA_avg, AvgSA", "A mean of the spectral acceleration over a band of periods, in g."),
    (r"\bMMI\b", "MMI", "Modified Mercalli intensity, a scale of the effects of shaking."),
    (
        r"\bD[1-5]\b",
        "D1 to D5",
        "The damage grades of the European Macroseismic Scale (EMS-98): slight, moderate, substantial to "
        "heavy, very heavy, and destruction.",
    ),
    (
        r"(?i)park-ang",
        "Park-Ang index",
        "A measure of damage that adds peak deformation and absorbed energy. It is 1 at collapse.",
    ),
    (r"\bdrift", "Drift", "The sideways movement of a storey, or of the roof, over its height."),
    (r"\b[Hh]inges\b", "Hinge", "The end of a beam or a column, where it yields."),
    (r"Hazus", "Hazus", "The loss model of the United States' Federal Emergency Management Agency (FEMA)."),
    (
        r"\b(CR|MUR)[/+]",
        "Class names",
        "Names such as CR/LFINF+CDL/H:3 follow the building taxonomy of the Global Earthquake Model (GEM). "
        "They give the material, the structural system, the level of design and the number of storeys.",
    ),
    (
        r"\bsigma\b",
        "Sigma",
        "The uncertainty of the shaking: the standard deviation of its natural logarithm.",
    ),
    (
        r"Expected loss",
        "Expected loss",
        "The cost of repair, averaged over all the damage that could happen.",
    ),
    (
        r"(?i)annual loss|loss a year",
        "Average annual loss",
        "The loss of all earthquakes, large and small, spread evenly over the years.",
    ),
    (
        r"(?i)return period",
        "Return period",
        "The average number of years between losses of at least that size.",
    ),
    (r"\bDeviation", "Deviation", "The standard deviation, a measure of the spread about the mean."),
    (
        r"(?i)log score",
        "Log score",
        "The mean logarithm of the probability that the curves gave to the damage which was observed.",
    ),
    (r"\b[Pp]rior\b", "Prior", "The curves before they were updated with observed damage."),
    (
        r"\b[a-z]+_[a-z]+\b",
        "Names with an underscore",
        "Settings of the calculation, which whoever repeats it can change.",
    ),
    (
        r"Objective",
        "Objective",
        "How far the frames' probabilities of collapse lie from the acceptable one. Zero is a perfect match.",
    ),
)


def terms_in(text: str) -> list[tuple[str, str]]:
    """Each term that the text uses, with its meaning."""
    found = [(term, meaning) for pattern, term, meaning in _TERMS if re.search(pattern, text)]
    return sorted(found, key=lambda one: one[0].casefold())
