# The test system of Lopes, Melo, Fernandes and Neves, "Real-Time Evaluation of PMU-Based Fault
# Locators", IPST 2013. The paper drives S at 1.02 pu and R at 0.98 pu, 10° behind.
format: 1
name: Lopes 300 km
nominal_kv: 230
frequency_hz: 60
terminals:
  - name: S
    source:
      z1_ohm: {magnitude: 25.67, angle_deg: 89.81}
      z0_ohm: {magnitude: 18.78, angle_deg: 86.91}
  - name: R
    source:
      z1_ohm: {magnitude: 28.53, angle_deg: 88.06}
      z0_ohm: {magnitude: 20.87, angle_deg: 86.90}
sections:
  - name: S1
    from: S
    to: R
    length_km: 300
    z1_ohm_per_km: [0.098, 0.53]
    z0_ohm_per_km: [0.522, 1.432]
    b1_us_per_km: 3.252
    b0_us_per_km: 2.293
