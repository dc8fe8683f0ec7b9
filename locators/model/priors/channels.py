"""Thresholds for what a terminal's phasors show: dead or swapped channels, the faulted phases,
an inverter behind it, an open phase, and a far breaker that has opened."""

#: [of the fault's values] Less voltage than this before the fault is a line closed onto it.
DEAD_LINE_VOLTS = 0.3
#: [of the fault's values] And less current than this.
DEAD_LINE_AMPS = 0.02
#: [of the healthiest phase] A blown fuse leaves some voltage, through the other phases' burden.
DEAD_VT_SHARE = 0.25
#: [errors] Three voltages within this many of their own errors are noise.
DEAD_VTS_ERRORS = 10.0
#: [of rated voltage] As is anything below this.
DEAD_VTS_SHARE = 1e-4
#: [of the median phase] A shorted CT leaves only crosstalk.
DEAD_CT_SHARE = 0.05
#: [errors] Load must stand this far above its error to say anything about wiring.
CLEAR_LOAD_ERRORS = 30.0
#: [A] And above this.
CLEAR_LOAD_A = 5.0
#: [of the fault's change] And above what a recorder scaled for the fault resolves.
CLEAR_LOAD_SHARE = 0.002
#: [times] The phases turn backwards if the negative sequence exceeds the others by this.
BACKWARDS_FACTOR = 1.3
#: [of the positive sequence] One reversed channel gives 2, and one dead channel 0.5.
MISWIRED_UNBALANCE = 0.6
#: [of the positive sequence] A rewiring must leave less unbalance than this.
REWIRED_UNBALANCE = 0.15
#: [errors] ΔX2/ΔX1 names the phases only if ΔX2 stands this far above its error.
CLEAR_RATIO_ERRORS = 3.0
#: [of the pre-fault value] And above load's drift.
CLEAR_RATIO_DRIFT = 0.003
#: [ratio] And lies in this range, as it does for every unbalanced fault.
CLEAR_RATIO_RANGE = (0.25, 2.5)
#: [rad] Machines and CT errors turn that ratio by less; a misnamed phase turns it by 2.1.
RATIO_SLACK_RAD = 0.6
#: [of the ratio] Ratios further apart than this, once rewired, are not of one fault fed by
#: machines: two circuits, an inverter or an open phase make them differ.
RATIO_AGREEMENT = 0.45
#: [mistakes per rad] The cost of a ratio's angle beyond its slack.
RATIO_COST = 4.0
#: [mistakes] The cost of a rewiring that makes the source look resistive.
RESISTIVE_SOURCE_COST = 0.3

#: [of the larger rotating sequence] A fault with less of the other is balanced.
BALANCED_SHARE = 0.2
#: [of the positive sequence] Below this a two-phase fault may be an uneven three-phase one.
NEARLY_BALANCED_SHARE = 0.45
#: [of the largest pair's difference] The healthy pair of a one-phase fault: surely; perhaps.
HEALTHY_PAIR_SHARES = (0.12, 0.3)
#: [of the phase current] Less ground current than this is none.
SURELY_UNGROUNDED = 0.002
#: [of the phase current] More than this is more likely real than CT error.
LIKELY_GROUNDED = 0.06
#: [of the phase current] More than this is real.
SURELY_GROUNDED = 0.25
#: [of the next sequence] With load in the currents, a smaller sequence is taken as absent.
UNDER_LOAD_SHARE = 0.1
#: [of the current] A rougher current may be a saturated CT's, which makes up ground current.
ROUGH_CURRENT_SHARE = 0.02
#: [of the negative sequence] Less zero-sequence voltage than this is the line's asymmetry.
GROUNDED_VOLTS_SHARE = 0.1

#: [of the pre-fault voltage] With less negative sequence than this, an inverter does not show.
INVERTER_LEAST_V2 = 0.02
#: [of the larger] Machines' ΔI/ΔV agree in the two rotating sequences within this; inverters' not.
ADMITTANCES_AGREE = 0.5

#: [of the line's charging] An open phase carries its own side's charging, a little raised.
OPEN_PHASE_CHARGING = 1.3
#: [of the other phases] And crosstalk from them.
OPEN_PHASE_CROSSTALK = 0.05
#: [of the other phases] Its current, or its power, is below this.
OPEN_PHASE_SHARE = 0.3
#: [of rated voltage] A phase with less at every end is switched off, not broken.
LIVE_PHASE_VOLTS = 0.5
#: [of rated voltage] With more on every phase, no fault is pulling the voltage down.
HEALTHY_VOLTS = 0.85
#: [of their load] The other phases' currents stay within this range when one phase opens.
SOUND_PHASES_RANGE = (0.5, 1.6)
#: [degrees] An open phase moves the other two currents from 120° apart; a dead CT does not.
SHIFTED_DEGREES = 6.0

#: [of the line's charging] How well a healthy phase's charging current is predicted.
CHARGING_SLACK = 0.4
#: [of the fault current] What crosstalk and induction add to a healthy phase.
INDUCED_SHARE = 0.004
#: [times] Before the far breaker opened, a healthy phase must have carried this much more.
THROUGH_CURRENT_FACTOR = 4.0
#: [cycles] A later stage is measured if it lasts this long.
SHORTEST_LAST_STAGE_CYCLES = 1.8
#: [cycles] Of a long last stage only the end is measured, where it is steadiest.
LONGEST_LAST_STAGE_CYCLES = 6.0
