"""The half that production needs: from a calibration to scenarios."""
