"""What counts as a fault's start, a change of stage, and a pole opening or closing."""

#: [× noise] A change must stand this far above the record's own noise. The noise is measured as a
#: peak, so no stretch of it comes near.
ABOVE_NOISE = 6.0
#: [× noise] The peak of a quarter cycle of noise, in its deviations.
NOISE_CREST = 1.5
#: [quantile] With no quiet beginning, this much of a record is still taken to be quiet.
QUIET_QUANTILE = 0.3
#: [share of the largest change] Fainter than this is the ringing of a filter, or rounding.
FAINTEST_SHARE = 0.005
#: [share of the largest value] Load and frequency wander this much from cycle to cycle.
WANDER_SHARE = 0.002
#: [× threshold] A record whose largest change is not this far over the threshold shows nothing.
CLEAR_CHANGE = 1.5
#: [share of the largest change] The first change of this size is the fault, and not a glitch.
MAIN_SHARE = 0.25
#: [share of the largest value] A change this large in the first cycle is a fault under way.
OPENING_CYCLE_SHARE = 0.2
#: [share of the threshold] An earlier burst must leave this much behind to be part of the fault.
LASTING_SHARE = 1 / 3
#: [cycles] An earlier burst that left a balanced change belongs to the fault only if this recent.
LEAD_UP_CYCLES = 12.0
#: [share of positive sequence] An earlier burst is abnormal if it doubles the unbalance and adds
#: this much. Untransposed lines carry 1 to 3 %.
ADDED_UNBALANCE = 0.03
#: [share of the earlier current] Below this, an earlier burst cut the load off.
CUT_OFF_SHARE = 0.2
#: [share of the flashover] What comes before a flashover and is smaller than this is leakage or a
#: precursor. Real ones were 1 to 4 %; a first stage worth locating is more.
PRECURSOR_SHARE = 0.1
#: [share of the flashover] The same, once another end has found a precursor, so that the ends
#: agree on which moment is the inception.
CONFIRMED_PRECURSOR_SHARE = 0.25
#: [× the precursor] The flashover begins where the change first outgrows the precursor so far.
FLASHOVER_RISE = 1.5
#: [share of the settling time] The flashover's own rise takes this long, the more behind a filter.
FLASHOVER_RISE_TIME = 0.6
#: [cycles] More than this adds little to the load's accuracy, and lets the frequency drift.
LONGEST_PREFAULT_CYCLES = 4.0
#: [cycles] Kept clear before a change, for the pre-ringing of a recorder's filter.
MARGIN_CYCLES = 0.1

#: [A] Less than this is a recorder's offset or crosstalk.
LEAST_AMPS = 1.0
#: [× noise] A record whose currents never exceed this had its breaker open throughout.
CURRENT_ABOVE_NOISE = 3.0
#: [share of positive sequence] No load on a transmission line is this unbalanced in its currents.
FAULT_UNBALANCE_AMPS = 0.15
#: [share of positive sequence] Twice the 2 % that grid codes allow in the voltages.
FAULT_UNBALANCE_VOLTS = 0.04
#: [share of the largest current] A record that starts below this starts before its fault.
BURNING_SHARE = 0.1
#: [shares of the first current] The record's first change ended a fault if the current never rose
#: past the first of these and then fell below the second.
CEASING_SHARES = (1.15, 0.7)
#: [share of the largest current] Ground current that grows from the record's start is a fault
#: through a tree once it reaches this.
CREEPING_SHARE_OF_PEAK = 0.01
#: [share of the load] It must also reach this, which a line's own asymmetry seldom does.
CREEPING_SHARE_OF_LOAD = 0.02
#: [factor, share of the load] And it must have grown by this factor, plus this much.
CREEPING_GROWTH = (1.15, 0.003)

#: [share of what the fault did] A new stage moves both the voltages and the currents by this much.
STAGE_STEP = 0.1
#: [count] No fault has more stages than this; the rest are a swing's.
MOST_CHANGES = 24
#: [cycles] A change this near to the first opening is that opening, seen through the filter.
OPENING_BLUR_CYCLES = 0.6
#: [cycles] Changes closer than this, at one end or at several, are one change.
SAME_CHANGE_CYCLES = 0.75
#: [factor] Switching puts a kink in the waveforms, which is this much sharper than anything in the
#: cycle before. Real switchings gave 3 to 30, and a swing gives under 1.5.
KINK_RISE = 2.5
#: [share of the sharpest kink] A smaller one is noise.
KINK_SHARE = 0.1
#: [count] This many changes without a kink are a swing. One may be a slow first cycle.
SWING_CHANGES = 2
#: [cycles] A swing that the inception sets off shows within this long. Later ones are of power.
SWING_CYCLES = 10.0
#: [cycles] Across a longer gap in the samples, a recorder's count of time cannot be relied on.
LONGEST_GAP_CYCLES = 3.0

#: [shares of the load and of the largest current] A pole may be open once its current is under
#: both. What is left is a CT's tail, or the charging of a line that is open at the far end.
GONE_SHARES = (0.15, 0.015)
#: [shares of the largest current] The least and the most that is put down to noise in a dead pole.
DEAD_NOISE_SHARES = (0.002, 0.02)
#: [× the level of a dead pole] A pole that carries this much is surely closed.
SURELY_FLOWING = 4.0
#: [share of the largest current] An unloaded phase that never carries more than this only rang when
#: the line was closed or faulted. Its falling quiet is no opening.
RINGING_SHARE = 0.05
#: [cycles] A current that stays away for less than this only passed through zero.
DEAD_CYCLES = 0.5
#: [factor] A breaker cuts a small current by at least this within a cycle or two. A power swing
#: takes the load through zero over tens of cycles.
INTERRUPTION_DROP = 10.0
#: [cycles] No breaker opens sooner than this after a fault begins.
FASTEST_TRIP_CYCLES = 0.8
#: [share of the load] A pole that carries this much of its load is in service.
LOADED_SHARE = 0.3
#: [share of the earlier load] A balanced current above this is load that dropped, where crosstalk
#: into an open bay stays under 1 %.
LIGHT_LOAD_SHARE = 0.03
#: [share of positive sequence] A light load is at least this well balanced, noise and all.
LIGHT_LOAD_UNBALANCE = 0.4
#: [cycles] The arc needs longer than this to deionise, so no reclose comes sooner.
SHORTEST_DEAD_TIME_CYCLES = 5.0
#: [s] Breakers at the ends of one line open within this long of each other, as a rule.
OPENINGS_AGREE_S = 0.5

#: [cycles] A reclose must be watched for this long before it is said to have held.
HELD_AFTER_CYCLES = 4.0
#: [× the load] A current that never rose by more than this before the opening was only load.
SWITCHED_LOAD_RISE = 1.3
#: [share of the strongest stage] A stage that adds less current than this is after the fault.
FAULTED_STAGE_SHARE = 0.2
#: [filter widths] A stage shorter than this is blurred with the next.
BLURRED_STAGE_WIDTHS = 1.3
#: [share of the next stage's current] A blurred stage under this was that stage's beginning.
BLURRED_STAGE_SHARE = 0.3
#: [share of the largest phase] A phase has joined the fault once it carries this much.
JOINED_PHASE_SHARE = 0.4
#: [share of the normal voltage] A reclose onto a fault pulls a voltage below this; a pickup of load
#: does not.
RECLOSE_SAG = 0.97
#: [share of the first fault's current, × the load] A reclose onto the fault draws more than both.
RECLOSE_CURRENT = (0.5, 1.5)
#: [cycles] A longer pause in the current parts one reclose from the next.
RECLOSE_GAP_CYCLES = 3.0
