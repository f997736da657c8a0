"""Rate a frozen fleet: its reliability, and how EUE moves when each resource does."""
