"""The thresholds at which the fit tries something else, warns, or declines to answer."""

#: [χ² per degree of freedom] Above this, other networks and shapes of fault are tried.
STRAINED_MISFIT = 2.0
#: [χ² per degree of freedom] Above this, something is wrong that the priors do not cover.
POOR_MISFIT = 4.0
#: [χ² per degree of freedom] Above this, no answer is given.
HOPELESS_MISFIT = 12.0
#: [degrees of freedom] Fewer would let one stray row condemn a fit.
LEAST_FREEDOM = 4
#: [suspects] Enough excuses will fit anything.
MOST_SUSPECTS = 3
#: [suspects] Those that the fit points to most clearly are refitted.
SHORTLISTED_SUSPECTS = 4
#: [deviance] A suspect that is expected to lose by more than this is not refitted.
LEAST_EXPECTED_GAIN = -4.0
#: [deviance] Once one thing is wrong, every rival that could move the interval's tails is refitted.
LEAST_FURTHER_GAIN = -8.0
#: [χ²] A type further down the classifier's list must lower the cost by this much.
TYPE_MARGIN = 12.0
#: [sections] On a line with more, only the likeliest are fitted.
MOST_SECTIONS = 5
#: [deviations] With every end recorded, a good fit this far inside its section has no rival.
WELL_INSIDE_SIGMAS = 6.0
#: [deviations] Two solutions further apart than this are different roots.
DISTINCT_ROOT_SIGMAS = 3.0
#: [deviations] A GPS claim is trusted if the waveforms agree with it within this.
PROVEN_CLOCK_SIGMAS = 2.5

#: [deviance] A fit this much worse than the best has under a thousandth of its probability.
NEGLIGIBLE_DEVIANCE = 14.0
#: [fits] Further ones add nothing that shows in an interval.
MOST_FITS = 6
#: [section lengths] Wider than this, the cost is no longer a parabola and is traced instead.
TRACED_SIGMA = 0.02
#: [unstated scale] Below this the data are exact, and the peak is a better answer than the median.
EXACT_DATA_SCALE = 0.5

#: [deviations] A position this far past the line's end is not on the line: 1 in 4,000 by chance.
OFF_LINE_SIGMAS = 3.5
#: [section lengths] No fit knows where a line's end is better than this: bus work, CT positions.
END_POSITION_SIGMA = 0.002
#: [of the positive sequence] Grid codes hold unbalance to 2 %. One VT that is 9 % out gives this,
#: in both the zero and the negative sequence.
MOST_PREFAULT_UNBALANCE = 0.03
#: [of the line] An interval that covers this much tells a crew nothing.
USELESS_SHARE = 2 / 3
#: [deviations] A warning quotes an impedance's error if it stands this far from zero.
QUOTED_ERROR_SIGMAS = 1.5
#: [of the variance] A smaller source of uncertainty is not listed.
LEAST_LISTED_SHARE = 0.01
#: [rad] Without a fit, the angle between two clocks is known only about this well.
ROUGH_TURN_RAD = 0.2
