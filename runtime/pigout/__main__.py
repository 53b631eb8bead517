import sys

from pigout.cli.main import main

sys.exit(main())
