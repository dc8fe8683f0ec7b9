"""What is believed about clocks, and about how alike two records of one shot are.

Odds are natural logarithms, of "one shot" against "two". An agreement is three numbers: its
standard deviation, the odds that a perfect match adds, and the chance that records of one shot
disagree all the same.
"""

#: [s] Two devices on one clock place an inception this close together, filters and all.
INCEPTIONS_AGREE_S = 0.03
#: [log odds] Two faults hardly ever strike one line within that time, so such records are paired
#: even when a wiring error makes them look different.
COINCIDENCE_ODDS = 8.0
#: [s] A clock that is set by hand, or over a slow link, is usually within this of the truth.
FREE_CLOCK_S = 15.0
#: [log odds] A record that near in time is likelier the other end's than a second fault's.
FREE_CLOCK_ODDS = 1.5
#: [log odds] The same when both clocks claim GPS: a claim is false about one time in twenty,
#: and a hidden fault costs ten times a duplicate.
FALSE_GPS_ODDS = -3.0
#: [s] Time zones differ by whole quarters of an hour.
ZONE_STEP_S = 900.0
#: [s] The widest gap between two time zones.
WIDEST_ZONE_GAP_S = 26 * 3600.0
#: [log odds] Against a clock in another zone: one in ten, spread over some forty usual offsets.
WRONG_ZONE_ODDS = -6.0
#: [log odds] A clock that was never set says nothing, and most of the agreements must hold.
UNSET_CLOCK_ODDS = -2.5
#: [log odds] For a set clock that is wrong by any other amount. One pair of records cannot
#: outweigh it, since a tree can fault a line twice in the same way.
WRONG_CLOCK_ODDS = -7.0
#: [log odds] A second pair of like records with the same offset between the clocks.
SAME_OFFSET_ODDS = 5.0
#: [s/s] A clock that runs free gains or loses at most about ten seconds a day.
CLOCK_DRIFT = 1e-4
#: [s] An offset that one pair has shown is taken to hold this long; then a clock may have been set.
OFFSET_HOLDS_S = 600.0
#: [s] A free clock that shows whole seconds, or is set over a slow link, wanders this far.
CLOCK_JITTER_S = 2.0
#: [log odds] Against a pair that needs the offset to have changed by more.
CHANGED_OFFSET_ODDS = -3.0
#: [s] One device's records that begin this close together are copies of one shot, at several rates.
COPIES_WITHIN_S = 0.15

#: [per unit, log odds, chance] Negative over positive sequence, as the fault added them: 1 apart
#: or more for different phases. Sources with unlike sequence impedances shift it a little.
PHASES_AGREE = (0.25, 1.1, 0.01)
#: [per unit] Patterns further apart than this are of other phases, and nothing else can help.
OTHER_PHASES_GAP = 0.9
#: [per unit, log odds, chance] One end plainly sees ground current and the other plainly none.
GROUND_AGREES = (1.0, 0.0, 0.03)
#: [per unit] Of the positive sequence: a zero sequence under this is the instruments' error.
NO_GROUND_SHARE = 0.04
#: [rad, log odds, chance] The point on the voltage wave at inception. A sample at 16 a cycle is
#: 0.39 rad; a fault that creeps up has no sharp inception.
POINT_ON_WAVE_AGREES = (0.35, 1.7, 0.06)
#: [rad] Added to that where the load's angle between two ends cannot be worked out.
LOAD_ANGLE_RAD = 0.3
#: [cycles, log odds, chance] Poles open at current zeros, half a cycle apart. One end often
#: trips later, in its second zone.
DURATION_AGREES = (0.5, 1.2, 0.25)
#: [Hz, log odds, chance] The system's frequency. Faults of one storm share it, so a match adds
#: nothing.
FREQUENCY_AGREES = (0.02, 0.0, 0.04)
#: [per unit, log odds, chance] Load that enters at one end and leaves at the other. A storm's
#: faults share that too. A wrong ratio breaks it.
LOAD_AGREES = (0.1, 0.0, 0.1)
#: [per unit, log odds, chance] Both ends give one voltage at the fault, and it is in phase with
#: the fault's current; or all the current passes through. As a share of the drops along the line:
#: real records and data stay under 0.15, and two faults half a line apart give 0.45.
JOINT_FIT_AGREES = (0.09, 2.7, 0.001)
#: [per unit] The instruments' angles are out by a degree or two, so this share of the voltage
#: across the fault counts among the drops.
FAULT_VOLTS_DOUBT = 0.2
#: [per unit, log odds, chance] Two devices at one end measure the same currents.
SAME_CURRENTS_AGREE = (0.08, 3.0, 0.002)
#: [log odds] One wiring error spoils every agreement at once, so together they count no worse.
MISWIRED_ODDS = -6.0
#: [log odds] Records that fall this far short of a perfect match, as those of another point on the
#: wave do, are not paired on the excuse of a wrong clock. A later trip at one end costs less.
DIFFERENT_SHORTFALL = 4.0
#: [log odds] Records this alike are offered for merging, and can vouch for a clock's offset.
ALIKE_ODDS = 2.5

#: [per unit] Of the line: a one-ended estimate is within this, unless the resistance is high.
SAME_PLACE_SHARE = 0.15
#: [per unit] Of the line: how far a second zone reaches, and so how far a trip is for this line.
TRIP_REACH = 1.25
#: [per unit] Of the line: a disturbance that seems further off than this from one end is no fault
#: on it, whatever its resistance.
FARTHEST_REACH = 5.0
#: [s] Operators test a line within a shift or two. After that, its records are of something new.
LONGEST_OUTAGE_S = 24 * 3600.0
#: [s] A record with no fault in it this soon after one is of its recloser's sequence.
RECLOSE_SEQUENCE_S = 60.0

#: [per unit] Load is balanced to within this, as negative or zero over positive sequence.
LOAD_UNBALANCE = 0.15
#: [per unit] Of the record's largest current: a CT's tail and noise lie below it.
NOISE_SHARE = 0.004
#: [per unit] Of the record's largest current: a smaller change is no fault of its own.
FAINTEST_FAULT_SHARE = 0.03
#: [per unit] Of the line's charging current: more than this is load.
ABOVE_CHARGING = 1.3
#: [per unit] A balanced change that leaves this much voltage, outside the second zone, is load.
VOLTAGE_HELD = 0.9
#: [cycles] Sliding phasors take 1.25 cycles over any step, so a state must last this long.
LASTING_CYCLES = 2.0
#: [cycles] As much load as is kept before a later fault of a long record, and is measured there.
PREFAULT_CYCLES = 6.0
