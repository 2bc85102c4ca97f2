"""The economy model: rates, prices, wages, houses and asset returns on the same monthly paths."""
