"""What is believed about travelling waves: their speed, their fronts and echoes, and clocks."""

#: [share of c] Waves on a conductor travel at 0.995 c or so, and stated lengths omit 1 % of sag.
OVERHEAD_SPEED = 0.985
#: [share] Sag and survey errors. Two real lines measured 0.998 and 1.025 of the expected time, so
#: the tails are Student's.
OVERHEAD_TIME_SIGMA = 0.007
#: [share of a section's deviation] How far it also differs from the line's other sections.
SECTION_OWN_SHARE = 0.6
#: [share of c] XLPE with its semiconducting screens.
CABLE_SPEED = 0.59
#: [share] Insulation and screens differ between makers.
CABLE_TIME_SIGMA = 0.05
#: [share] A measured travel time rests on two picks, and changes with the conductor's temperature.
MEASURED_TIME_SIGMA = 0.002
#: [µs] An end's delay where none is stated: some 100 m of control cable.
END_DELAY_SIGMA_US = 0.5

#: [µs] A front rises within this, and load current does not.
STEP_US = 3.0
#: [share] The first step this large beside the largest is the front; an echo may be the largest.
FIRST_STEP_SHARE = 0.2
#: [noise RMS] Noise alone does not make such a step in ten million samples.
STEP_OVER_NOISE = 5.0
#: [µs before the step] Early enough for a slow front, and short enough for load to be straight.
BASELINE_US = (50.0, 15.0)
#: [noise RMS] A lower front cannot be timed.
FRONT_OVER_NOISE = 6.0
#: [µs] A front has reached its height this long after its first step.
RISE_US = 10.0
#: [share of the height] Onsets place real faults three times as well as peaks, which ringing moves.
ONSET_SHARE = 0.1
#: [µs] Ringing passes through zero more quickly than this.
QUIET_US = 2.0
#: [share of the climb from 10 to 30 %] A slow front has an uncertain start.
ONSET_SIGMA_OF_CLIMB = 0.8
#: [µs] GPS receivers and sampling.
ONSET_SIGMA_US = 0.3
#: [µs] How well an engineer can set a pick on a plot.
MOVED_PICK_SIGMA_US = 1.0

#: [µs] An echo exceeds all that came in this time before it, which ringing does not.
RINGING_US = 20.0
#: [µs after the front] Echoes are lost in the station's ringing at first, and clear at the second.
ECHO_BLIND_US = (6.0, 40.0)
#: [ratio] A front that clips or rings hides echoes for this much longer.
DISTORTED_BLIND = 2.5
#: [share] It also hides this many of the later ones: about a third, in the real records.
DISTORTED_HIDES = 0.3
#: [noise RMS] Lower peaks of the correlation are noise.
ECHO_OVER_NOISE = 4.0
#: [share of the front] Lower peaks come from towers and transpositions.
LEAST_ECHO = 0.02
#: [share of the front] Few echoes are higher, so a record this noisy shows none.
USUAL_ECHO = 0.4
#: [µs] An echo's time beside a sharp front's.
ECHO_SIGMA_US = 0.8
#: [share of the delay] An echo's front is slower for the distance that it has gone.
ECHO_DISPERSION = 0.002
#: [µs] Clipping and ringing distort the edge that echoes are matched with.
DISTORTED_ECHO_SIGMA_US = 3.0
#: [share of the front] A front that swings back as steeply as it rose rings in the CT's wiring.
RINGING_SHARE = 1.0
#: [µs] Such a front's edge matches every swing, so this much of its burst is matched instead.
BURST_US = 30.0
#: [µs] A bus with only transformers echoes with the other sign, and only once its capacitance has
#: charged: 2ZC, for 400 Ω and 2.5 nF.
OPEN_BUS_LAG_US = 2.0
#: [µs] Buses differ in capacitance.
OPEN_BUS_LAG_SIGMA_US = 0.8
#: [probability] A fault of high resistance, or a bus that absorbs the wave, returns no echo.
FAULT_ECHO_MISSED = 0.2
#: [probability] An echo from elsewhere must pass the fault or reflect from it.
OTHER_ECHO_MISSED = 0.6
#: [probability] A fault and a bus with other lines both invert the voltage, so the sign returns.
FAULT_ECHO_UPRIGHT = 0.8
#: [probability] The far bus inverts once.
FAR_ECHO_UPRIGHT = 0.2
#: [ratio] Two echoes that add up to the line must be this much likelier than by chance, to show
#: without clocks or phasors that the fault is on the line.
ECHO_PAIR_ODDS = 2.0

#: [probability] A clock that claims a lock has drifted a little since it lost it.
CLOCK_DRIFTED = 0.02
#: [µs] How far such a clock is out.
CLOCK_DRIFT_US = 20.0
#: [probability] A clock is out by any amount, or the fronts are of different events.
CLOCK_WRONG = 0.01
#: [probability] The fronts and echoes have nothing to do with this fault.
WAVE_OUTLIER_CHANCE = 0.005
#: [share of the end-to-end time] Fronts this far apart crossed the whole line; further apart, a
#: clock is wrong.
THROUGH_SHARES = (0.99, 1.05)
#: [share of the line] A fit that comes this near a bus may be of a fault that waves put at the bus.
NEAR_BUS_SHARE = 0.02

#: [share of the end-to-end time] In learning, the expected time may itself be this far out.
LEARNT_THROUGH_SHARES = (0.96, 1.05)
#: [ratio] For the same reason, a section's usual deviation is widened.
LEARNT_TIME_WIDENING = 2.0
#: [µs] An end's delay beside the first's, before learning: makers' filters differ, as cables do.
LEARNT_DELAY_SIGMA_US = 2.0
#: [share of the highest echo] On a sound line, the far end's echo is among the highest.
ROUND_TRIP_SHARE = 0.3
#: [deviations] An event whose times are this far from what the others give is left out.
TIMING_OUTLIER_SIGMAS = 3.5
#: [events] One alone may have had a wrong clock, with nothing to show it.
LEAST_TIMED_EVENTS = 2
#: [share] A time is proposed if the events cut its uncertainty to this.
TIME_INFORMED_SHARE = 0.5
#: [share of the line] A fault teaches impedances if waves alone place it within this half-width.
TEACHING_HALF_WIDTH_SHARE = 0.01
#: [km] Or within this, which is about what a crew's report of a span is good to.
TEACHING_HALF_WIDTH_KM = 0.4
