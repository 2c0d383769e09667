"""Running a structure through a suite, and the table of runs that results."""
