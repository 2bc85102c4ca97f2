"""Fit and check the arbitrage-free Nelson-Siegel models."""
