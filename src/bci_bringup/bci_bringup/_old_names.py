"""What released programs may call the parts of this package."""

from bci_core.renaming import keep_old_names

keep_old_names(
    "bci_bringup",
    {
        ".bootstrap.steps:Step": "SetupStage",
        ".cli.decoding:check_output": ".cli.destinations:check_output",
        ".cli.main:app": ".cli.app:app",
        ".tasks.calibration:Calibration": "ChosenModel",
    },
)
