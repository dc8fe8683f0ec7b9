from faultspan.environment import env
from locators.study.settings import FIT_CASES

#: How many of each setting's cases also go through the fit, which is what takes the time.
STUDY_FIT_CASES = env.int("STUDY_FIT_CASES", default=FIT_CASES)
