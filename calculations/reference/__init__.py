"""EPA's emission factors and the list of hazardous air pollutants, to choose from. Nothing is read until it is used."""
