# The test system of Voloh, Zhang and Premerlani, "Fault Locator Based on Line Current Differential
# Relay Synchronized Measurements". Two things here are assumed: the susceptances, which are usual
# for 345 kV, and the mutual impedance's angle, which is taken to be Z0's.
format: 1
name: Voloh double circuit
nominal_kv: 345
frequency_hz: 60
terminals:
  - name: S
    source:
      z1_ohm: {magnitude: 23.07, angle_deg: 79}
      z0_ohm: {magnitude: 23.7, angle_deg: 75.3}
  - name: R
    source:
      z1_ohm: {magnitude: 40.9, angle_deg: 86}
      z0_ohm: {magnitude: 81.35, angle_deg: 77}
sections:
  - name: S1
    from: S
    to: R
    length_mi: 99.5
    z1_ohm: {magnitude: 61.3, angle_deg: 84.7}
    z0_ohm: {magnitude: 192.8, angle_deg: 73.1}
    b1_us_per_km: 4.3
    b0_us_per_km: 2.6
    mutuals:
      - line: Voloh circuit 2
        z0m_ohm: {magnitude: 110.6, angle_deg: 73.1}
        same_buses: true
