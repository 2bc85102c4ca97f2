"""The economy under the risk-neutral measure."""
