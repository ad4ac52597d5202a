"""Is the dump heating? Rates of rise and alarms, for the box and the host alike."""
