"""The economy under the real-world measure."""
