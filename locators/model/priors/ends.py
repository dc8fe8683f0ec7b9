"""What is believed about what stands at a line's ends and taps."""

#: [A] The middle of transmission buses' fault levels, for a source that nothing else shows.
USUAL_FAULT_LEVEL_A = 15e3
#: [degrees] An X/R of about 8.
USUAL_SOURCE_DEGREES = 83.0
#: [degrees] A measured source outside this range is no guide to another end's.
PLAUSIBLE_SOURCE_DEGREES = (55.0, 95.0)
#: [of Z1, rad] An unknown source's Z0: between a grounded transformer's and a line's.
USUAL_SOURCE_Z0 = (1.5, -0.07)
#: [log size, rad] An unknown source's Z1: a factor of 2.5 spans weak and strong buses.
UNKNOWN_SOURCE_Z1_SIGMA = (0.9, 0.06)
#: [log size, rad] Its Z0 also depends on which transformers are grounded.
UNKNOWN_SOURCE_Z0_SIGMA = (1.1, 0.1)
#: [log size] A stated source is good to about 10 %.
STATED_SOURCE_SIGMA = 0.06
#: [rad] Its angle: always; on a real line; and at 45°, where 10 % in R or X turns it most.
STATED_SOURCE_ANGLE_SIGMAS = (0.008, 0.02, 0.04)
#: [log size and rad] Machines answer the positive sequence differently from the negative.
MACHINE_SIGMA = 0.15
#: [of rated voltage] Machines' angles begin to swing during the fault.
SWING_SIGMA = 0.008

#: [Ω] Between single and bundled conductors. Rated voltage over it is a line's natural load.
SURGE_IMPEDANCE_OHM = 300.0
#: [of the measured or natural load] Load through one of several unrecorded ends.
UNRECORDED_LOAD_SIGMA = 0.7
#: [of that deviation] Load is balanced to about this.
LOAD_UNBALANCE = 0.01
#: [of rated voltage] With no pre-fault record: how far the voltage was from rated.
PREFAULT_VOLTS_SIGMA = 0.15
#: [of rated voltage] A grid's unbalance. Where no load is recorded, the current's is twice this.
PREFAULT_UNBALANCE = 0.005
#: [of the measured or natural load] An untransposed line's, where a phase's current is missing.
MEASURED_LOAD_UNBALANCE = 0.02

#: [of natural load] A plant that exported less than this is still taken to be rated for it.
INVERTER_LEAST_RATING = 0.5
#: [of rating] An inverter limits its current to about 1.2, at an angle that its controls choose.
INVERTER_CURRENT_SIGMA = 0.9
#: [of rating] So it cannot change its current by more than this.
INVERTER_REACH = 2.5
#: [of rated admittance] Most inverters pass no negative sequence; those built to IEEE Std 2800
#: draw an inductive one, until their limit.
INVERTER_Y2_SIGMA = (0.3, 0.7)

#: [of rating] A tap's load: half its rating at a power factor of 0.96.
TAP_LOADING = (0.5, -0.15)
#: [of rating] From empty to full.
TAP_LOADING_SIGMA = (0.4, 0.25)
#: [of its admittance] Motors and controls change it under a fault: always; on a real line.
TAP_RESPONSE_SIGMAS = (0.01, 0.5)
#: [per unit] A grounded winding passes zero sequence through its leakage reactance.
TAP_LEAKAGE_PU = 0.1
#: [log size, rad] That reactance depends on the tertiary and the neutral.
TAP_LEAKAGE_SIGMA = (0.7, 0.05)

#: [of rating] A shunt reactor's manufacturing tolerance.
REACTOR_SIGMA = 0.03
#: [of rating] A neutral reactor takes up to half of the zero-sequence admittance away.
NEUTRAL_REACTOR_SIGMA = 0.3
#: [of rating] A reactor's losses.
REACTOR_LOSSES = 0.003
#: [of the line's charging] Reactors that the line file leaves out, at each end of a long line.
UNLISTED_REACTOR_SIGMA = 0.3
#: [of the line's charging] Corona and leakage in foul weather.
CORONA_SIGMA = 0.01

#: [of its reactance] Segments of a series capacitor may be switched out before the fault.
CAPACITOR_SIGMA = 0.3
#: [of its reactance] Under fault current the varistor conducts: the middle of Goldsworthy's curve.
VARISTOR_IMPEDANCE = (0.12, -0.65)
#: [of its reactance] From the full bank to a bypass, for the bank and again for each phase.
VARISTOR_SIGMA = (0.15, 0.35)
#: [of the line's impedance] The usual compensation, for a capacitor that the line file omits.
USUAL_COMPENSATION = 0.4
