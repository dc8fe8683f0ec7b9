"""What decides that a disturbance is, or is not, a fault on the line."""

#: [share of the through current] What a through fault seems to lose beyond the CTs' tolerances,
#: from a few degrees of error in the angle between the ends.
THROUGH_LOSS = 0.04
#: [deviations] The phasors' own errors, such as a saturated CT's, are allowed for this many times.
LOSS_SIGMAS = 3.0
#: [share of the through current] Allowed besides when no load shows the angle between the ends:
#: a through fault puts up to 30° across the line.
UNKNOWN_ANGLE_LOSS = 0.25
#: [share of the through current] However large the errors, a greater loss is a fault on the line.
SURE_LOSS = 0.2
#: [share of the through current] The same when the load is unknown, and dilutes the share.
SURE_LOSS_UNDER_LOAD = 0.08
#: [share of the through current] The same when an end sees the fault behind it, as the end with
#: a saturated CT does in a through fault.
SURE_LOSS_IF_BEHIND = 0.5
#: [share of the largest phase] Every phase is restrained by at least this much through current,
#: as in a differential relay, since the phases are coupled.
CROSS_RESTRAINT = 0.3
#: [share of the largest through current so far] A later stage must lose this much to count, since
#: CTs stay magnetised, and a line rings, after a heavy through fault.
LATER_STAGE_LOSS = 0.05
#: [share of the charging] How far the charging current may be from that assumed, on a line too
#: short for unlisted reactors.
CHARGING_DOUBT = 0.4
#: [per unit of its rating] What a tap may draw for each per unit of change in the voltage: motors
#: feed back up to twice their rating.
TAP_RESPONSE = 2.0
#: [per unit of its rating] The same for a grounded winding, whose reactance may be only 8 %.
GROUNDED_TAP_RESPONSE = 12.0
#: [share of the load] Load that may seem lost to ratio and angle errors before the fault.
LOAD_LOSS = 0.1
#: [deviations] The noise in the load that is allowed besides.
LOAD_SIGMAS = 5.0

#: [rad] The middle of the angles that source impedances have, 50° to 88°.
USUAL_SOURCE_ANGLE_RAD = 1.2
#: [cosine] An impedance within about 70° of that angle is a source behind the end.
FORWARD_ALIGNMENT = 0.3
#: [cosine] One within about 50° of the opposite is the line in front. Reverse is the stricter.
REVERSE_ALIGNMENT = -0.6
#: [share of the earlier voltage] A faulted phase that rises past this is behind a capacitor.
SWELL = 1.1
#: [share of its size] No phasor is better than this when a direction is read from its change.
DIRECTION_NOISE = 1e-3
#: [deviations] A current must change by this much to have a direction.
DIRECTION_SIGMAS = 3.0
#: [share of the first section's impedance] With a fault behind it, an end measures the line and all
#: beyond. An unlisted capacitor behind it, of up to 70 %, looks the same but smaller.
LEAST_REVERSE_IMPEDANCE = 0.75
#: [share of the largest sequence] A sequence with this much of the change has a say in direction.
SEQUENCE_SAY = 0.2
#: [X/R] Load is less inductive than this, a power factor of 0.82.
FAULT_X_OVER_R = 0.7
#: [× the line's impedance, Ω] A fault on the line is nearer than this multiple, plus this arc.
FAULT_REACH = (2.0, 10.0)

#: [share of the earlier voltage] With an end unmeasured, a change that leaves this much voltage may
#: be switching. Grid codes keep switching steps within 3 to 5 %.
SWITCHING_VOLTS = 0.93
#: [share of positive sequence] Switching is at least this well balanced.
SWITCHING_UNBALANCE = 0.2
#: [share of the other phases] A phase that carries less than this of their load may be broken.
OPEN_PHASE_SHARE = 0.35
#: [× their earlier current] The sound phases beside a broken one stay under this. More is a fault.
OPEN_PHASE_OTHERS = 2.0
#: [A] Steady currents under this are unbalanced by a line's charging and a recorder's crosstalk.
LEAST_STANDING_AMPS = 30.0
#: [share of the added current] The second harmonic that marks inrush: the usual setting of a
#: transformer relay's restraint.
INRUSH_SECOND_HARMONIC = 0.15
#: [cycles] Inrush is looked for here, after a saturated CT has recovered and a zone 1 has tripped.
INRUSH_CYCLES = (5.0, 9.0)
#: [share of the earlier voltage] Inrush leaves every phase more than this.
INRUSH_VOLTS = 0.85
#: [s] A breaker that opens within this long of a disturbance may have been tripped by it: the
#: slowest backup elements take about as long.
LONGEST_TRIP_S = 3.0

#: [× what is normal] Load that goes missing by this much points to reversed CTs.
REVERSED_MISMATCH = 1.5
#: [factor] Turning an end round must make the load balance this much better.
REVERSED_GAIN = 3.0
#: [share of the added current] With this much lost, an end that looks backwards is reversed.
REVERSED_END_LOSS = 0.15
#: [share of the added current] With this much lost and every end looking backwards, all are.
REVERSED_ALL_LOSS = 0.5

#: [share of the power] A bay is the line's only if the power that enters leaves the other ends to
#: within this: losses, and the transformers' errors.
BAY_POWER_MISMATCH = 0.1
#: [share of the apparent power] Allowed besides, since a few degrees of error make reactive power
#: look real.
BAY_REACTIVE_LEAK = 0.05
#: [share of the rated voltage] A bay further than this from the line's voltage is on another bus.
BAY_VOLTAGE_MISMATCH = 0.2
#: [share of the best] Bays that carry less of the disturbance than this are reactors, or idle.
BAY_LEAST_SHARE = 0.1
#: [share of the current] A through fault's current leaves as it entered, to within this.
BAY_THROUGH_MISMATCH = 0.2

#: [× the CTs' tolerance] Ground current that the line loses before the fault is a leak once it is
#: this share of the load: about two deviations of what six CTs make up between them.
LEAK_TOLERANCES = 1.5
#: [share of the charging] Allowed besides, for the unequal capacitance of untransposed phases.
LEAK_CHARGING = 0.1
#: [share of the leak] A second end must feed this much of it. One CT's error shows at one end only.
LEAK_SECOND_END = 0.15
#: [cosine] A leak is resistive: within about 30° of its phase's voltage.
LEAK_ALIGNMENT = 0.85
