"""What is believed in weighing one kind of evidence against another."""

#: [probability] The phasor fit is wrong altogether, as from a mistake in the line data.
PHASOR_OUTLIER_CHANCE = 0.02
#: [share] Real faults miss the fit by more than a bell allows, so this much goes to heavier tails.
PHASOR_TAIL_SHARE = 0.2
#: [probability] Evidence less likely than this to be right is reported, and not multiplied in.
LEAST_AGREEMENT = 0.05
#: [share of a peak's height] Two peaks are two places if the density falls this low between them.
PEAK_FOOT = 0.05
#: [km] Peaks within a span or two are one place to a crew.
SAME_PLACE_KM = 0.5
