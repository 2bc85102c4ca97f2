"""In every Python process that the tests start, warnings are errors as they are in pytest's own.

PYTHONWARNINGS cannot do this, as it names single modules and not a package.
"""

import warnings

for category in (DeprecationWarning, PendingDeprecationWarning, FutureWarning):
    warnings.filterwarnings("error", category=category, module=r"ausesg|__main__")
