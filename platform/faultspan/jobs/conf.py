from faultspan.environment import env

#: A supervised process that gives no sign of life for this long is killed and started again.
#: The times below are shares of it, so that a hang is always reported before it is mended.
HUNG_AFTER_S = max(env.float("HUNG_AFTER_S", default=40), 1)
PULSE_S = HUNG_AFTER_S / 10
SILENT_AFTER_S = HUNG_AFTER_S / 4
