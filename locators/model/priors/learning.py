"""What learning assumes besides the fit's own priors."""

#: [size, rad] Temperature moves R1 by about 5 % from one event to the next, and sag X1 a little.
EVENT_Z1_SIGMA = (0.007, 0.006)
#: [size, rad] The soil's moisture moves Z0 from one event to the next.
EVENT_Z0_SIGMA = (0.03, 0.015)
#: [of the fit's prior] The fit must allow for the most uneven of routes. Learning has several
#: faults to judge by: it starts from this share, and widens every interval if they scatter more.
UNEVEN_SHARE = 0.4
#: [deviations] A value that the events put further than this from the line data is suspect, and
#: gets the wider prior that the fit gives such a suspect.
SUSPECT_SIGMAS = 2.0
#: [of its prior] A value is changed only if the evidence cuts its uncertainty to this or less.
INFORMED_SHARE = 0.8
#: [of its 95 % margin] A smaller change merely confirms the line data.
CONFIRMING_SHARE = 0.25
#: [deviations] A finding this far from where all else puts it is doubted.
FINDING_SIGMAS = 3.5
#: [times] An event is left out only if it also fits this much worse than the median of its kind.
TIMES_PEERS = 4.0
#: [of an event's χ²] If its finding accounts for this much, the finding is blamed.
FINDING_BLAME_SHARE = 1 / 3
