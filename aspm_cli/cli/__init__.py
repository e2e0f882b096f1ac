"""The `aspm` command. Each module parses, calls and prints, and imports the rest only when run."""
