"""From a building to its damage: capacity curves, damage grades, performance points, time histories, inventories."""
