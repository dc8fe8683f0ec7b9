from pathlib import Path

from faultspan.environment import env

#: If any are given, a watched folder must lie in one of these.
ROOTS = [Path(root.strip()) for root in env.list("FOLDER_ROOTS", default=[])]
