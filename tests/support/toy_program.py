"""Someone else's solver for the toy problem, which a plan solves for 10 by bringing 1.

Its first argument is the output file, and each further one is a step, `name` or `name=value`.
"""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

HOG = "import time; hoard = b'x' * 400_000_000; time.sleep(120)"
SLEEPER = "import signal, time; signal.signal(signal.SIGTERM, signal.SIG_IGN); time.sleep(120)"


def write(quantity):
    route = {"period": 1, "vehicle": 1, "visits": [{"customer": 1, "quantity": int(quantity)}]}
    plan = {"format": "irpbench-plan", "version": 1, "routes": [route]}
    Path(sys.argv[1]).write_text(json.dumps(plan))


def child(code, **options):
    """It leaves a file named after its process, as the runs of the toy solver do."""
    pid = subprocess.Popen([sys.executable, "-c", code], **options).pid
    Path(os.environ["TOY_STARTS"], f"0-child-{pid}").touch()


STEPS = {
    "write": write,
    "text": lambda text: Path(sys.argv[1]).write_text(text),
    "say": lambda text: print(text, flush=True),
    "chatter": lambda _: print("x" * 1_000_000, flush=True),
    "sleep": lambda seconds: time.sleep(float(seconds)),
    "exit": lambda code: sys.exit(int(code)),
    "abort": lambda _: os.kill(os.getpid(), signal.SIGKILL),
    "hog": lambda _: child(HOG),
    "daemon": lambda _: child(SLEEPER, start_new_session=True),
    "on-term": lambda quantity: signal.signal(signal.SIGTERM, lambda *_: write(quantity)),
}

if __name__ == "__main__":
    for step in sys.argv[2:]:
        name, _, value = step.partition("=")
        STEPS[name](value)
