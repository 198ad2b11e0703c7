"""From a spec and knowns to answers."""
