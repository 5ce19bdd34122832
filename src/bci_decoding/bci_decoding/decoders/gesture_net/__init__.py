"""The default of `face` and `emg`: a small network, trained on many varied copies of the calibration."""
