"""What is believed about a line's conductors, beyond what its data state."""

#: [km] Lines longer than this often have shunt reactors that the line file leaves out.
LONG_LINE_KM = 150.0
#: [km/s] Waves on an overhead line travel at about 98 % of the speed of light, which ties an
#: unstated susceptance to the reactance.
WAVE_SPEED_KM_PER_S = 2.93e5
#: [nF/km] The middle of makers' tables for XLPE cable of 110 to 400 kV.
USUAL_CABLE_NF_PER_KM = 190.0
