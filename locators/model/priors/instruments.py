"""What is believed about instrument transformers, clocks and measured phasors."""

#: [of the class's deviation] Each transformer's own error: 70 % of the variance.
OWN_SHARE = 0.85
#: [of the class's deviation] The rest is common to a set of three, with one design and burden.
COMMON_SHARE = 0.55
#: [of the phasor] Error that no fixed gain describes (CVT transients, frequency drift), at the
#: default CT tolerance.
PHASOR_FLOOR = 2e-3
#: [of the phasor] What is left on a line that is declared exact.
EXACT_PHASOR_FLOOR = 1e-4
#: [times] Looser CT tolerances raise that floor, up to this.
MOST_FLOOR_GROWTH = 2.0
#: [of the largest of the three phases] Crosstalk and shared burden add to each channel's error.
CROSSTALK_SHARE = 0.3
#: [of the pre-fault phasor] Load drifts between the two windows, and adds to a change's error.
DRIFT_SHARE = 0.1
#: [of the largest change of current] No current is measured better than a channel this large.
LEAST_CURRENT_SHARE = 0.05
#: [times] A series capacitor rings below the fundamental, where a short window sees it least.
RINGING_ERROR_FACTOR = 2.0
#: [rad] Two good clocks still differ by their devices' input filters.
GPS_CLOCK_SIGMA_RAD = 0.004
#: [rad] What is left of that on a line that is declared exact.
EXACT_CLOCK_SIGMA_RAD = 1e-4
#: [rad] As good as free: the ends are first aligned by the voltage that they share.
FREE_CLOCK_SIGMA_RAD = 1.0
#: [of rated voltage] Outside this range before a fault, a ratio or the line's rating is wrong.
NORMAL_VOLTS = (0.8, 1.2)
#: [kV] No transmission line runs outside this range, and every VT's secondary is below it.
POSSIBLE_KV = (1.0, 1500.0)
#: [A] A 5 A CT at a fifth over its rating: more load than this is no secondary current.
SECONDARY_LOAD_A = 6.0
#: [A] Networks feed a few thousand or more. The strongest, through a 600:5 CT, stays under this.
LEAST_FAULT_LEVEL_A = 400.0
#: [times] A fault raises its phase's current by more than this, and no phase's voltage by as much.
PLAIN_RISE = 2.0
#: [deviations] An odd level from a lone end is taken as a VT error of this many.
ODD_LEVEL_SIGMAS = 1.5
#: [of rated voltage] A smaller disturbance still sets the scale of rows as if it were this large.
LEAST_CHANGE_VOLTS = 0.02
