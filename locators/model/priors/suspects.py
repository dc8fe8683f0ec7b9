"""The ways in which inputs go wrong: the odds against each, and how wide it makes its priors.

A penalty is twice the natural logarithm of the odds against: 5 is 1 in 12, and 12 is 1 in 400.
"""

#: [penalty] Registers often hold an old conductor or a wrong length.
LINE_IMPEDANCE_PENALTY = 4.0
#: [size, rad] Z1 is then out by tens of per cent, but its angle hardly.
WRONG_Z1_SIGMA = (0.2, 0.05)
#: [size, rad] And Z0 with it.
WRONG_Z0_WITH_Z1_SIGMA = (0.25, 0.08)
#: [penalty] Z0 is calculated from an assumed soil, and unlisted circuits add to it.
ZERO_SEQUENCE_PENALTY = 5.0
#: [size, rad] An unlisted circuit on the same towers adds some 60 %.
WRONG_Z0_SIGMA = (0.5, 0.2)
#: [size, rad] It may share only part of the route.
WRONG_UNEVEN_Z0_SIGMA = (0.3, 0.15)
#: [penalty] Added to those two on a line that is declared exact.
DECLARED_EXACT_PENALTY = 20.0
#: [penalty] Reactors are switched, and left out of line files.
CHARGING_PENALTY = 8.0
#: [of the charging] A reactor takes about half of it.
WRONG_CHARGING_SIGMA = (0.5, 0.5)
#: [penalty] Faults are resistive, so a reactance stands for something that is not modelled.
FAULT_IMPEDANCE_PENALTY = 12.0
#: [of the resistance] Up to about 40°.
FAULT_REACTANCE_SIGMA = (0.4,)

#: [penalty] A CT has several taps, and recorders' settings lag behind changes.
CT_RATIO_PENALTY = 8.0
#: [log size, rad] Neighbouring taps differ by up to a factor of two.
WRONG_CT_SIGMA = (0.8, 0.0)
#: [penalty] A VT has one or two ratios.
VT_RATIO_PENALTY = 9.0
#: [log size, rad] Those differ by √3.
WRONG_VT_SIGMA = (0.6, 0.0)
#: [penalty] Each of a dozen channels is suspected, so each is unlikely.
CHANNEL_PENALTY = 12.0
#: [log size, rad] A wrong tap, a shorted CVT element or a poor contact.
WRONG_CHANNEL_SIGMA = (0.7, 0.3)
#: [penalty] Leaving rows out always fits better, so this is a last resort.
FOREIGN_VOLTAGES_PENALTY = 60.0
#: [of the largest change of current] An end that carries less than this is open.
OPEN_END_SHARE = 0.003

#: [penalty] Stated sources are for one state of the network.
SOURCE_PENALTY = 7.0
#: [log size, rad] Its Z1 is then as good as unknown.
WRONG_SOURCE_Z1_SIGMA = (0.9, 0.08)
#: [log size, rad] And its Z0.
WRONG_SOURCE_Z0_SIGMA = (1.1, 0.12)
#: [penalty] Radial lines are common at lower voltages.
NO_SOURCE_PENALTY = 6.0
#: [penalty] Wind and solar plants are as common, and older line files cannot state them.
INVERTER_PENALTY = 6.0
#: [penalty] Beside a tap, a light load is more often the tap's than a sign of an open breaker.
OPEN_END_WITH_TAP_PENALTY = 6.0
#: [of the charging] Less load than this allows an open far end.
UNLOADED_CHARGING_FACTOR = 1.5
#: [A] Besides what a recorder cannot resolve.
UNLOADED_NOISE_A = 3.0
#: [penalty] Dropping the twin circuit frees a dozen rows, which must be paid for.
PARALLEL_CIRCUIT_PENALTY = 40.0
#: [penalty] Series capacitors are rare, and seldom forgotten.
UNLISTED_CAPACITOR_PENALTY = 14.0
#: [kV] They are hardly used below this.
LEAST_COMPENSATED_KV = 200.0

#: [penalty] A tenth or so of a double-circuit line's faults take both circuits.
OTHER_CIRCUIT_PENALTY = 5.0
#: [penalty] Line files often leave out a circuit on the same towers.
UNLISTED_CIRCUIT_PENALTY = 5.0
#: [penalty] About one fault in a few hundred is a parted conductor.
BROKEN_CONDUCTOR_PENALTY = 12.0
#: [of its earlier voltage] One fault leaves a healthy phase 0.8 or more, however the system is
#: grounded. A phase with less at every end is faulted too.
COLLAPSED_VOLTS = 0.75
