"""The economy's linear core, and its estimation by a Kalman filter."""
