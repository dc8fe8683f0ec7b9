"""What is believed about the fault itself."""

#: [section lengths] The position's prior is flat for all practical purposes.
POSITION_SIGMA = 3.0
#: [section lengths] How far past the line's end the fit may go, to show that the fault is beyond.
REACH_PAST_END = 0.5
#: [Ω] Flat for arcs and towers, and wide enough for trees and fires.
RESISTANCE_SIGMA_OHM = 200.0
#: [Ω] How far below zero noise may take a resistance.
NEGATIVE_SLACK_OHM = 0.02
#: [of the line's impedance] And how far wrong line data may.
NEGATIVE_SLACK_SHARE = 0.01
#: [of its resistance] An arc's voltage is not quite in phase with its current.
ARC_REACTANCE_SIGMA = 0.015
#: [of their mean] Arcs in different phases have different lengths.
UNEQUAL_ARCS_SIGMA = 0.25
#: [of rated voltage] An arc's voltage is nearer a square wave than a resistor's.
ARC_VOLTS_SIGMA = 0.002

#: [of rated voltage] Where the other circuit feeds the same arc or tower, it sets the voltage at
#: the foot of this circuit's arcs.
COMMON_POINT_SIGMA = 0.4
#: [of this circuit's largest change of current] The other circuit's own fault current.
OTHER_CIRCUIT_AMPS_SIGMA = 2.0
#: [of rated voltage] The zero sequence that it induces, where it is not modelled in full.
INDUCED_VOLTS_SIGMA = 0.2
#: [of the line's drop at this circuit's current] And the positive and negative sequence: about 4 %
#: of X1 couples, over the half of the line whose drop the other half does not cancel.
AERIAL_COUPLING = 0.02
