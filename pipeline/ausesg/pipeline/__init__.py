"""The half that research needs: from publishers' files to a calibration and its report."""
