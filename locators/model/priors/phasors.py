"""How samples and frames become phasors: the windows, the filters and their errors."""

#: [cycles] Past this a window gains little, and an arc or the frequency moves within it.
LONGEST_WINDOW_CYCLES = 5.0
#: [cycles] A window is not trimmed below this. A stage that is shorter is used whole.
SHORTEST_WINDOW_CYCLES = 1.0
#: [cycles] Less than about half a cycle does not fix a phasor.
LEAST_MEASURABLE_CYCLES = 0.45
#: [cycles] Less than this cannot tell a decaying offset from the fundamental.
LEAST_OFFSET_CYCLES = 0.8
#: [samples] Fewer leave no residual once the offset is fitted too.
LEAST_OFFSET_SAMPLES = 10
#: [cycles] Less than about a cycle does not fix a frequency.
LEAST_FREQUENCY_CYCLES = 0.9
#: [cycles] A record's frequency is first sought in this much of its start, then in less, in case
#: the fault comes early.
FIRST_FREQUENCY_CYCLES = (2.0, 1.1)
#: [samples a cycle] Fewer do not carry the third harmonic.
HARMONIC_LEAST_SAMPLES = 8
#: [cycles] The line's ringing and most of a CVT's transient have passed by then.
SETTLE_CYCLES = 0.6
#: [cycles] The worst of the ringing has passed by then. A window starts here if it needs the
#: length: after fast clearing, or for the filter of a swinging line.
EARLY_SETTLE_CYCLES = 0.3
#: [cycles] A relay's filtered record has settled this long after its filter has filled.
FILTER_SETTLE_CYCLES = 0.15
#: [cycles] Kept clear before an opening, whose time is known to about a sample.
GUARD_CYCLES = 0.08
#: [cycles] Later starts that are tried, to get past a CVT's transient or early saturation.
LATER_STARTS_CYCLES = (0.0, 0.5, 1.0, 1.8)
#: [cycles] Earlier ends that are tried, to keep out a breaker's arc or late saturation.
EARLIER_ENDS_CYCLES = (0.0, 0.4, 0.9)
#: [cycles²] A short window's residual understates its error, by 1 + this over its length squared.
SHORT_WINDOW_HANDICAP = 1.5
#: [factor] With every end recorded, a later stage must be measured this much better than the first.
LATER_STAGE_HANDICAP = 3.0
#: [factor] With an end missing, a later stage may follow that end's opening, which changes the
#: network. It is a last resort.
UNWATCHED_STAGE_HANDICAP = 300.0
#: [count] The stages that compete for the best window. All are searched for a fault on the line.
COMPETING_STAGES = 4
#: [longest windows] A stage this long is also measured at its end, since a fault may grow.
LONG_STAGE_WINDOWS = 1.5
#: [relative error] Below this, a longer window is worth more than a smoother one.
GOOD_ENOUGH = 5e-5
#: [× the error before the fault] A window with no more than this holds only the recorder's noise:
#: it is shorter, and has the offset to fit.
CLEAN_WINDOW = 2.0
#: [cycles] GPS clocks that differ by more have slipped a half cycle, and say nothing of the angle.
TRUSTED_CLOCK_CYCLES = 0.45

#: [s] Together with a constant, these follow any offset that decays slower than about 8 ms.
DECAYS_S = (0.012, 0.040)
#: [s] A window too short for two decays takes this one: an X/R of about 9.
ONE_DECAY_S = 0.025
#: [cycles] A window under this cannot tell three slow terms from the fundamental.
SHORT_CYCLES = 1.5
#: [s] The offset that the sliding phasors remove exactly; others are much reduced.
SLIDING_DECAY_S = 0.03
#: [× the frequency] The residual at these stands for the noise at the frequency itself.
NOISE_PROBES = (0.5, 1.5, 2.0, 2.4)
#: [× the frequency] Where a series capacitor of 30 to 70 % resonates with its line and sources.
RESONANCES = (0.2, 0.3, 0.4, 0.5, 0.6)
#: [rad of the fundamental] The time constant of that resonance: twice the loop's X/R.
RESONANCE_DECAY_RAD = 15.0
#: [cycles] A shorter window cannot tell that resonance from the fundamental.
RESONANCE_CYCLES = 2.5
#: [share of the signal] A steady sinusoid leaves no more than this, harmonics included.
STEADY_RESIDUAL = 0.06
#: [share of the signal] The same in a short window, where a fault can pass for another frequency.
SHORT_STEADY_RESIDUAL = 0.005
#: [share of the rated frequency] No grid runs further off than this.
FREQUENCY_RANGE = 0.08
#: [Hz] The frequencies of the world's grids.
GRID_FREQUENCIES_HZ = (50.0, 60.0)
#: [factor] A record is of the other frequency if that one has this much more power in it.
OTHER_FREQUENCY_RATIO = 4.0
#: [share of the power] It must also have this much, which noise does not.
OTHER_FREQUENCY_SHARE = 0.4
#: [share of the rated frequency] Further off than this is worth a warning.
ODD_FREQUENCY = 0.01

#: [(share of the signal)²] The noise against which the filter of a swinging line trades what it
#: leaves of the swing: 0.3 %, as on a relay's record of a fault.
SWING_NOISE_POWER = 1e-5
#: [× the frequency] That filter is shaped this far to each side of the fundamental, which takes in
#: the decaying offset and every resonance below it.
SWING_BANDWIDTH = 1.5
#: [share of the fault's change] Its error is never less, since it assumes the line's inductance to
#: be the same at every frequency, and the earth's is not.
SWING_ERROR_FLOOR = 0.003
#: [samples a cycle] Fewer do not show a kink, nor carry that filter.
SWING_LEAST_SAMPLES = 12.0

#: [cycles] A shorter record cannot show a change from one cycle to the next.
SHORTEST_RECORD_CYCLES = 1.5
#: [cycles] A longer step between samples is under four a cycle, the least that relays store.
LONGEST_STEP_CYCLES = 0.3
#: [share of the samples] A channel with fewer good samples than this is taken as absent.
PRESENT_SAMPLES = 0.5
#: [share of the frames] The same for a PMU, whose stream drops frames more readily.
PRESENT_FRAMES = 0.3
#: [× the bends around it, share of the channel's peak] A glitch bends the curve by more than both.
GLITCH_BEND = (8.0, 0.2)
#: [share of the glitch's bend] Both neighbours of a lone bad sample bend by half as much; a step
#: bends only one.
GLITCH_NEIGHBOURS = 0.4
#: [share of the samples] At least this much of a record is at its fast rate.
FAST_SEGMENT_SHARE = 0.05
#: [× the record's fast step] A segment sampled this much more slowly may hold amplitudes.
SLOW_SEGMENT_STEPS = 2.0
#: [share of the segment's peak] Amplitudes never fall further below zero than this; a wave does.
AMPLITUDE_UNDERSHOOT = 0.05
#: [share of the steepest slope] A current has stopped once its slope stays under this. A CT's tail
#: is far flatter.
STOPPED_SLOPE = 0.2
#: [share of the filter's length] How long a relay's filter shows a current after it has stopped.
FILTER_LAG = 0.85

#: [cycles] The window of a class P filter, from IEEE C37.118.1.
CLASS_P_WINDOW_CYCLES = 2.0
#: [rise times] A class M filter rings on for about three times as long as its step takes to rise.
CLASS_M_WINDOW_RISES = 3.0
#: [share of the largest step] The first step of this size between frames shows the filter's rise.
SHARP_STEP_SHARE = 0.3
#: [share of that step] The rise lasts while the steps are this large.
RISING_STEP_SHARE = 0.15
#: [share of its size] The error of a lone frame in a fault: the standard's 1 % total vector error.
LONE_FRAME_ERROR = 0.01
#: [share of its size] The error of a lone frame in the steady state, where PMUs do far better.
LONE_STEADY_FRAME_ERROR = 0.001
#: [share of the first voltage] Frames below this are in a fault, and say nothing of the frequency.
LIVE_FRAME_SHARE = 0.9

#: [share of the largest current] Less distortion than this is no saturation.
LEAST_DISTORTION = 0.02
#: [× the voltages' distortion] A current must be this much more distorted than the voltages.
DISTORTION_MARGIN = 1.5
#: [cycles] The part of a stage that is searched for saturation: the offset that drives it is gone
#: by the end.
SATURATION_CYCLES = (0.2, 3.0)
#: [A] No CT on a transmission line saturates below this; what looks like it is noise or charging.
LEAST_SATURATING_AMPS = 300.0
#: [share of the largest current] A phase that carries less is healthy, and does not saturate.
SATURATING_PHASE_SHARE = 0.4
#: [× the residual, share of the current, × the harmonics] These add up to a saturated current's
#: error: a core loses more of the fundamental than its harmonics let on.
SATURATED_ERROR = (4.0, 0.01, 2.0)

#: [s] Input filters and CVTs delay a record by up to this much, whatever its clock.
DEVICE_DELAY_S = 150e-6
#: [deviations] Two GPS clocks are said to differ only beyond this.
CLOCK_SIGMAS = 3.0
#: [s] Any clock that is this far out is worth setting, whether or not it claims GPS.
FAR_OUT_S = 60.0
