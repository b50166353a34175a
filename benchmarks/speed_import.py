"""What importing mne_langmap costs, in fresh processes.

Run: python benchmarks/speed_import.py
"""

import subprocess
import sys

REPEATS = 5
SCRIPT = """
import time
{before}
start = time.process_time()
{timed}
print(time.process_time() - start)
"""
CASES = {
    "import mne_langmap": ("", "import mne_langmap"),
    "import mne_langmap, after import mne": ("import mne", "import mne_langmap"),
    "import mne, for comparison": ("", "import mne"),
    "first use of compute_naming_map, after mne.io.RawArray": (
        "import mne, mne_langmap; mne.io.RawArray",
        "mne_langmap.compute_naming_map",
    ),
}


def import_seconds(before, timed):
    command = [sys.executable, "-c", SCRIPT.format(before=before, timed=timed)]
    return min(float(subprocess.check_output(command)) for _ in range(REPEATS))


if __name__ == "__main__":
    for name, (before, timed) in CASES.items():
        print(f"{name}: {import_seconds(before, timed):.3f} CPU-s")
