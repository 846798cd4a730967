import sys

from isokin.cli import main

sys.exit(main())
