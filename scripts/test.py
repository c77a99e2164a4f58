#!/usr/bin/env python3
"""Install Smoltweb and its test tools if need be, and run the tests. Further words go to pytest."""

import os
import sys

import environment

if __name__ == "__main__":
    environment.prepare(for_tests=True)
    os.chdir(environment.ROOT)
    # A later -n wins, so `-n 0` runs them in one process. conftest.py puts the files in order.
    sharing = ["-n", "2", "--dist", "loadfile", "--no-loadscope-reorder"]
    environment.hand_over(["-m", "pytest", *sharing, "--no-fold-skipped", *sys.argv[1:]])
