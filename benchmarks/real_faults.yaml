# The real faults of docs/accuracy.md, for `python -m benchmarks.real_faults`.
# The dated events are from github.com/oscilografia/oscilografia_TW at d01766d9fb, and SEL-311L is
# from github.com/tshort/COMTRADE.jl at 2dc4017f2c. Line data and references are theirs.
# A reference is in km from end A. An event has none here if its source gives none in a text file.
# Each file is given by its end, the kind of record that it is part of, its suffix and its SHA-256.

- event: "2020-06-22"
  reference: 19.68  # TW_A, the utility's wave locator, in the event's CSV file
  nominal_kv: 230
  section:
    length_km: 36.4
    z1_ohm_per_km: [0.0872, 0.48395]
    z0_ohm_per_km: [0.27322, 1.18589]
    b1_us_per_km: 3.4697
    b0_us_per_km: 2.1955
  files:
    - [A, phasors, .zic, 3dda13326a3b00b66fc9efdb2b3deccbcc3b71fd537cf2b394fcb5c984ec504a]
    - [A, waves, .zic, 3497abef1d9219e25cd469a6075b04dda47bb10b631cc46a9522e77f0f271fd0]
    - [B, phasors, .zic, 3cc6a51cc4745c388df49c1bf3fc698101faf714a2a8fc50a1c6f9e771fd7a1a]
    - [B, waves, .zic, c2897a9f6510c8f52e0ec7292e044cd47625671e84010efc21300f4f1bd76a11]

- event: "2021-10-03"
  nominal_kv: 230
  section:
    length_km: 58.81
    z1_ohm_per_km: [0.08096, 0.50103]
    z0_ohm_per_km: [0.28694, 1.05962]
    b1_us_per_km: 3.2981
    b0_us_per_km: 2.213
  files:
    - [A, phasors, .zic, 0ab37a16beedca50b4b7bae5b3c2720a665fbff83683565903a199cda5bdbb69]
    - [A, waves, .zic, 8292e5da6bb601e75a8f296bbed9c1d6ea3cc548f3a9f5aa394588c489e548ba]
    - [B, phasors, .zic, 5c97a83138611d5025ecdeb1032fe904b8346f4492aa64acb572320a968f5a3b]
    - [B, waves, .zic, 625affef83c2cba062775344345087a452fd843f4a413b8d02ec1777a3645297]

- event: "2021-09-14"
  nominal_kv: 525
  section:
    length_km: 94.0
    z1_ohm_per_km: [0.02346, 0.34307]
    z0_ohm_per_km: [0.23457, 0.89138]
    b1_us_per_km: 4.8084
    b0_us_per_km: 3.0249
  files:
    - [A, phasors, .zic, 221154356c07a0932523f5c82e3f21c69f10ea96898e6006487d4c574586e44d]
    - [A, waves, .zic, 61210b9e8730b740f7eaa02aa61fdf2bad5195ec04e74aa1bba9b536cdd63b55]
    - [B, phasors, .zic, cccba581bcf96ad383e56e71efb3bbc0c9eda41bb81b49b7b19ff6d79f0099a5]
    - [B, waves, .zic, 6d9ab316cc214d6191ba251aea043181a8c8d41bd4e8d7b05d52d88e38773b54]

- event: "2016-09-28"
  nominal_kv: 525
  section:
    length_km: 248.56
    z1_ohm_per_km: [0.01443, 0.21073]
    z0_ohm_per_km: [0.28011, 0.82837]
  files:
    - [A, phasors, .cfg, 252884e7446b4b213b79e536c9626116115c5ab5f7b0b837470a42160ad8baf3]
    - [A, phasors, .dat, 0727e91c5747e158717d198661b6f2fccb5e9e9f1f87582520719f45b6e12f64]
    - [A, phasors, .hdr, 9b1a2484e3c36a2c008f9b97e784b02b4c5dd33b4df6df7e1e1b30870a626300]
    - [B, phasors, .cfg, 59802243747f8b5642df753b1ba7dd7a54c024d0ba9d9e185cb78f0dc965870c]
    - [B, phasors, .dat, 19ffd4b1cd2319a219bed2a490f855432713ece8cc0cab95ce60b880613d9022]
    - [B, phasors, .hdr, b22e73e7f0d82bddc182e95e602c40a6ebc48fe47954ffbd16634db61c0deae8]

- event: "2019-03-28"
  nominal_kv: 500
  section:
    length_km: 367.9
    z1_ohm_per_km: [0.01725, 0.26537]
    z0_ohm_per_km: [0.35309, 1.25447]
  files:
    - [A, phasors, .cev, 0b9b406e6d08307650806593c9227ee3666a2f26cda6585acd0516151ecb342a]
    - [B, phasors, .cev, fc0982d064ff913188b12c6e4e87df95af50fbdb1affa2954af6bfbe65850a3a]

- event: "2021-07-05"
  nominal_kv: 500
  section:
    length_km: 334.32
    z1_ohm_per_km: [0.0157, 0.28715]
    z0_ohm_per_km: [0.21013, 0.99755]
    b1_us_per_km: 5.6604
    b0_us_per_km: 3.1722
  files:
    - [A, phasors, .zic, 6c6b46e0eb7d248c44bab688e9883c1b80c7f5253a607a968a9720e3271590b3]
    - [A, waves, .zic, 7b2e1fd3b5fb3a01b471aade969e9529b7e9823293ccd4054f502c6572b6fa68]
    - [B, waves, .zic, f3565f998b7e0214072718dcd29185283bca14503b0685fe0da9d0b8c7a06033]

- event: "2021-12-16"
  reference: 6.961  # Loc_real in the event's CSV file
  nominal_kv: 230
  section:
    length_km: 10.28
    z1_ohm_per_km: [0.10292, 0.5043]
    z0_ohm_per_km: [0.33448, 1.30706]
    b1_us_per_km: 4.1538
    b0_us_per_km: 2.3918
  files:
    - [A, waves, .zic, 21c0d65ed5067c36a26be4ae2ba953dbfecc204437fd10e00bbee5010cb618fc]
    - [A, phasors, .zic, 4d4d1072727ad7429609c915709aa8897be2425602a0657b157c407860dd911e]
    - [B, waves, .zic, 266e453a9f9a5ff6d60e8d011b4c4adbca2fac0995f7c0191228644d2de8bdd6]
    - [B, phasors, .zic, 71027e79ea56a6e0467f85c73c09e21c4ce45f420f9629ff3c0e465fb703f065]

- event: "2023-11-17"
  reference: 84.45  # Loc_real in the event's CSV file
  nominal_kv: 525
  section:
    length_km: 314.4
    z1_ohm_per_km: [0.02674, 0.31972]
    z0_ohm_per_km: [0.33997, 1.12117]
    b1_us_per_km: 5.1774
    b0_us_per_km: 3.297
  files:
    - [A, waves, .cfg, a17014cb0f9e1eb40985a63088d923e3e5a962c66bffb03809f7460db15de58b]
    - [A, waves, .dat, 28d2e7c8b4902034b8b41cf77f66490dac0c8e68b2ee667a2889f295ccde1ac0]
    - [B, waves, .cfg, f072a20bc6d4b64bbed04eadb1698337c82c5394b277a8c333e8f1079c38faa2]
    - [B, waves, .dat, ae3a2619731275370888d82a37decca08774a67eb66771b000dcd67618ac1a1e]

- event: "2025-10-17"
  reference: 146.9  # Loc_real in the event's CSV file
  nominal_kv: 230
  section:
    length_km: 181.3
    z1_ohm_per_km: [0.11297, 0.5134]
    z0_ohm_per_km: [0.52877, 1.43491]
    b1_us_per_km: 3.2285
    b0_us_per_km: 2.3043
  files:
    - [A, waves, .cfg, 0adbb3a5715da4b0385ed15c80753a757f6a5a7dc0e9f76056978e305f358601]
    - [A, waves, .dat, 3af865c6f596ae23a06b57dabb922100e4ad50cd81bd2027fe4c1d2bd78675cc]
    - [B, waves, .cfg, 908ae65ad3ced783d74cb1c551f77fa4a9fdde01fd1fe2aa7c22bcc629875c0b]
    - [B, waves, .dat, dcf7ecf4d6761f74cdb9ed9b330356fefc8252276dc0a0aba6d73f75dc957180]

- event: "2024-03-11"
  reference: 156.03  # Loc_real in the event's CSV file
  nominal_kv: 230
  section:
    length_km: 237.4
    z1_ohm_per_km: [0.09485, 0.49056]
    z0_ohm_per_km: [0.4431, 1.57089]
    b1_us_per_km: 3.3585
    b0_us_per_km: 2.1177
  files:
    - [A, waves, .cfg, 02ab55b8a6cfde41a6ab40f8f98750c2596ed018e02dedb8ffba9320fbfc7b5b]
    - [A, waves, .dat, 038ec88f2c8ba55a5b2e2e55817da074b8084d337f8c3dacbf369c8defe61381]
    - [B, waves, .cfg, a6b0767aa8acbff7f2f1deb5f04cb3e2a63ecbeff84e4b6555e017ee99ecbb9d]
    - [B, waves, .dat, 7884b715a3eb8d0069a251299acfe7bc429c941f4fb0c1495c9f0c15f45c3ee5]

- event: "2025-08-21"
  reference: 39.2  # Loc_real in the event's CSV file
  nominal_kv: 230
  section:
    length_km: 64.2
    z1_ohm_per_km: [0.06607, 0.3707]
    z0_ohm_per_km: [0.39136, 1.35406]
    b1_us_per_km: 4.4314
  files:
    - [A, waves, .cfg, 4e4d5d03aba5d8b6e35ea35424830240a21726c28e3f08517fe2b60ed9197918]
    - [A, waves, .dat, ba392316e1f3df68538db4559e800d874377da509ead11ca2fea5aced0d98437]

- event: "SEL-311L"
  reference: 8.4  # the relay's own LOCATION, 0.84 of its line length LL, in its header file
  nominal_kv: 50
  section:
    length_km: 10.0
    z1_ohm_per_km: [0.11442, 0.43004]
    z0_ohm_per_km: [0.43875, 1.3584]
  files:
    - [A, phasors, .cfg, acb721cd7d372b716daa78958a64cbce706b91b58dbdd3ba43579ac3801a998c]
    - [A, phasors, .dat, 69a8d36a40a7fb8912adc9fcf1ddc4e99f88d41e737fad3227b6c93b6923723f]
    - [A, phasors, .hdr, ed2ea6cbc07c42999e2a43b3fec58c3f0718d6958c8f1af2659566ceabdc39de]

- event: "2021-11-07"
  nominal_kv: 230
  section:
    length_km: 105.2
    z1_ohm_per_km: [0.10107, 0.51743]
    z0_ohm_per_km: [0.38066, 1.40446]
    b1_us_per_km: 3.2021
    b0_us_per_km: 2.2731
  files:
    - [A, phasors, .zic, bb2c6083efba1cd44e8b1c31fa445a02c4c043687d028b646a4363ae100c2533]
    - [A, waves, .zic, 4d47c98fe74ccafb6bf524d85aabdc0d41530ac33b836f8c9f38d0528749fb39]
    - [B, phasors, .zic, 15c903720564945ac02a97a64cd9b83b4b9ba88158e1ecf29e83238fd065547c]
    - [B, waves, .zic, 3883a41ff463975f801f03576b980a14096b323fdbaf84a0c07530c77f7f7545]

- event: "2023-03-14"
  reference: not_on_line  # filed under External faults
  nominal_kv: 525
  section:
    length_km: 314.4
    z1_ohm_per_km: [0.02674, 0.31972]
    z0_ohm_per_km: [0.33997, 1.12117]
    b1_us_per_km: 5.1774
    b0_us_per_km: 3.297
  files:
    - [A, waves, .cfg, 2ff72c302b41cdc7b99874449bf3eb6b5c2502b56d2c12ae52ee32189704a65c]
    - [A, waves, .dat, 13aee2e90c99f57fe349d4f8712d233d29e4ee9bbda8bac6713785a3d269eab9]
    - [B, waves, .cfg, f96535b46271886d7193c04fc2e2777a0e1c3d33941b25c40eca9317a99ba8d6]
    - [B, waves, .dat, aa7071651261d4daf451abe8ec0ba6770c08ddbf807dd443d37b607dc705daec]

- event: "2025-06-07"
  reference: not_on_line  # filed under External faults
  nominal_kv: 525
  section:
    length_km: 314.4
    z1_ohm_per_km: [0.02674, 0.31972]
    z0_ohm_per_km: [0.33997, 1.12117]
    b1_us_per_km: 5.1774
    b0_us_per_km: 3.297
  files:
    - [A, waves, .cfg, 98499cf7515915cd2c218e6acb43a8c2ffe68e29c46c8e6f674dbee2dae6bb3a]
    - [A, waves, .dat, ef19f38b428581ea6ca0994749c4de854da20b9e0e18c3ab9dcab56466d18e63]
