"""What is believed about a line's conductors, beyond what its data state."""

#: [km] Lines longer than this often have shunt reactors that the line file leaves out.
LONG_LINE_KM = 150.0
#: [km/s] Waves on an overhead line travel at about 98 % of the speed of light, which ties an
#: unstated susceptance to the reactance.
WAVE_SPEED_KM_PER_S = 2.93e5
#: [nF/km] The middle of makers' tables for XLPE cable of 110 to 400 kV.
USUAL_CABLE_NF_PER_KM = 190.0
#: [Ω/km] No overhead line has less reactance; less is a mistake, and says nothing of B.
LEAST_X1_OHM_PER_KM = 0.15

#: [deviations] A tolerance is read as a 95 % bound.
SIGMAS_PER_TOLERANCE = 2.0
#: [of Z0's deviation] Z0's tolerance must cover the far larger errors of parts of the route, so
#: the mean over the line is taken to be this much better known.
Z0_MEAN_SHARE = 0.5
#: [of Z0's deviation] Soil changes along a route, so Z0 differs on the two sides of a fault. Set so
#: that the intervals hold the real faults in docs/accuracy.md; with none, one was missed by 8 %.
Z0_UNEVEN_SHARE = 1.0
#: [of Z0's deviation] Each of several sections has its own soil and towers.
Z0_SECTION_SHARE = 0.75
#: [of Z1's deviation] Tower types and sag change along a route, but move Z1 little.
Z1_UNEVEN_SHARE = 0.5
#: [of Z1's deviation] Each of several sections has its own conductor and stated length.
Z1_SECTION_SHARE = 0.8
#: [rad per unit of size] An impedance's angle is known about twice as well as its size.
ANGLE_OVER_SIZE = 0.5
#: [of Z0's deviation] Mutual Z0 comes from the same calculation as Z0, and is seldom measured.
Z0M_SHARE = 1.0
#: [of B0] No line file states the capacitance between two circuits on one tower: its mean and
#: deviation, from usual tower geometries.
B0M_MEAN_AND_SIGMA = (-0.25, 0.15)
#: [of Z1's deviation] Stated susceptance depends on sag and ground level, which Z1 does not.
SUSCEPTANCE_SHARE = 2.0
#: [of B1] A susceptance that had to be guessed, overhead and in cable.
GUESSED_SUSCEPTANCE_SIGMA = {"overhead": 0.1, "cable": 0.5}
#: [of B1's deviation] B0 depends on the height above ground, and is worse known.
B0_OVER_B1_SIGMA = 2.0

#: [of X1] Differences among the phases' mutual terms. A flat line never transposed reaches 0.1.
ASYMMETRY_SIGMA = 0.05
#: [of that asymmetry] What is left when the line file gives phase matrices.
STATED_ASYMMETRY_SHARE = 0.2
#: [of that asymmetry] The self terms differ only through the conductors' heights.
SELF_ASYMMETRY_SHARE = 0.3
#: [of that asymmetry] Transpositions and tower types make the two sides of a fault differ.
UNEVEN_ASYMMETRY_SHARE = 0.6
#: [of that asymmetry] Capacitance depends more on spacing than inductance does.
SHUNT_ASYMMETRY_SHARE = 1.5
#: [of a section] Rounds off uneven errors at a section's ends, so that the cost stays smooth.
UNEVEN_ROUNDING = 0.03
#: [of the line] Sag and slope make the conductor's length uneven along a route.
ROUTE_SIGMA = 0.003

#: [A] An unmeasured coupled circuit's 3I0 is never known to be less than this.
NEIGHBOUR_LEAST_3I0_A = 5.0
#: [of this line's load] Its 3I0 before the fault, from its own asymmetry.
NEIGHBOUR_LOAD_3I0_SHARE = 0.05
#: [of this line's 3I0] Its 3I0 during a fault on this line.
NEIGHBOUR_FAULT_3I0_SHARE = 0.4
#: [of this line's 3I0] During a fault elsewhere, which may be on that very circuit. Loose, also
#: because it errs the same way in every event.
NEIGHBOUR_THROUGH_3I0_SHARE = 10.0
#: [of this line's zero-sequence charging] A neighbour's 3I0 is taken as equal all along it.
NEIGHBOUR_CHARGING_SHARE = 0.3
#: [of Z0] The coupling of a second circuit on the same towers, where the line file omits it.
UNLISTED_Z0M_SHARE = 0.55
