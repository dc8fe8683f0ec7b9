"""The travelling waves on the event page: fronts, lattice diagram and picks."""
