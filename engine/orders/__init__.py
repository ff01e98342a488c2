"""Orders on call: random orders served by a plan's DCs and aircraft, in place of its timetable."""
