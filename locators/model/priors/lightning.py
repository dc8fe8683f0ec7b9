"""What is believed about lightning, the networks that place it, and recorders' clocks."""

#: [probability] That lightning caused a fault, before any stroke is looked at. Even odds, as it is
#: one of the commonest causes on overhead lines, and storms bring wind too.
LIGHTNING_CAUSE_CHANCE = 0.5
#: [probability] That a network reports the stroke that caused a fault. Operators claim more, but
#: some strokes are missed, and some are taken for cloud pulses.
STROKE_REPORTED_CHANCE = 0.9
#: [ratio] Networks understate their error ellipses by about this much.
ELLIPSE_WIDENING = 1.25
#: [probability] That a stroke is much further off than its ellipse says.
FAR_OFF_CHANCE = 0.1
#: [ratio] How much further.
FAR_OFF_WIDENING = 3.0
#: [km] The 50 % ellipse of a stroke that comes without one: a national network's usual error.
USUAL_SEMI_AXIS_KM = 0.3
#: [km] A deviation added to every ellipse: a flashover is at a tower, not where the stroke hit
#: the span, and towers' coordinates have errors too.
ATTACHMENT_SIGMA_KM = 0.05
#: [s] How well sampled waveforms time a fault's inception, through input filters and a threshold.
INCEPTION_SIGMA_S = 0.0012
#: [s] The same, for a record that starts during the fault: protection clears within this long.
UNSEEN_INCEPTION_SIGMA_S = 0.25
#: [s] A clock that runs free is as likely to have any of these deviations: set daily, set at each
#: visit, or forgotten.
FREE_CLOCK_SIGMAS_S = (1.0, 10.0, 45.0)
#: [probability] That a clock keeps GPS time, where that is not stated, or is in doubt.
UNKNOWN_CLOCK_GPS_CHANCE = 0.5
#: [km] A storm's density of strokes is counted within this radius: about one cell of a storm.
STORM_RADIUS_KM = 5.0
#: [s] And within this long of the fault, which is also as far out as a free clock is allowed to be.
STORM_WINDOW_S = 180.0
#: [s] A list that covers less is counted as if it covered this long.
LEAST_COUNTED_S = 10.0
#: [s] The strokes of one flash come within a second, and are one cause.
FLASH_S = 1.0
#: [km] They also strike within this distance of each other, as a rule.
FLASH_KM = 3.0
#: [probability] From here up, lightning is named as the likely cause. It is well over a half
#: because a crew that is told so may not look for a tree.
LIKELY_CAUSE = 0.8
#: [probability] Below this, no stroke is said to fit.
POSSIBLE_CAUSE = 0.2
#: [probability] A lack of strokes means something only if the lists cover this much of the time
#: that the clocks allow, and the towers' coordinates this much of the fault's likely places.
ENOUGH_COVERED = 0.8
