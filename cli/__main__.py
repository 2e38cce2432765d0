import sys

from rootwatch.shadowing import command

sys.exit(command())
