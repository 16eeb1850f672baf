import gc
import os

from hypothesis import HealthCheck, settings

from tests.extent import extent

# The matrices are small, and `-n` already uses the cores. NumPy reads these as it loads.
for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ.setdefault(name, "1")
# Or each process that a test starts would compile the package anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
gc.set_threshold(50_000)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=extent(25, 200),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
