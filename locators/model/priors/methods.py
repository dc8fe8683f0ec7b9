"""Settings that the published methods need and their papers leave open. All are our own."""

#: [share of positive sequence] Less negative sequence than this is a three-phase fault's asymmetry.
LEAST_NEGATIVE = 0.2
#: [share of positive sequence] Less zero sequence than this is the CTs' mismatch.
LEAST_ZERO = 0.03
#: [share of the largest phase] A phase with less differential current than this is healthy.
LEAST_PHASE = 0.25
#: [share of the fault's change] The three-sample detector's threshold, for currents and voltages.
DETECTOR_SHARE = 0.1
#: [share of the voltage] Its threshold for a voltage is never less, so that noise does not fire it.
DETECTOR_LEAST_VOLTS = 0.02
#: [W] Less pre-fault power than this says nothing of a load's impedance.
LEAST_LOAD_W = 1e5
#: [factor] Three ends agree on the tee's voltage if the odd one out is within this many times the
#: gap between the other two.
AGREEMENT_RATIO = 1.5
#: [V] They also agree within this, which is below what any instrument resolves.
AGREEMENT_V = 1.0
#: [share of the length] The deviation of a line's stated length, in the sensitivity analysis.
LENGTH_SIGMA = 0.002
#: [degrees] The deviation of the angle between two GPS clocks: about 2 µs.
CLOCK_SIGMA_DEGREES = 0.05
