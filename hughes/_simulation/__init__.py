"""Running a scenario by either method, and estimating the error of its evacuation time."""
