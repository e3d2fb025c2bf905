"""Loading OpenSeesPy, running a user's script, and keeping both away from the user's process."""
