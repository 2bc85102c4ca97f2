"""The arbitrage-free Nelson-Siegel models."""
