"""What released programs may call the parts of this package."""

from bci_core.renaming import keep_old_names

keep_old_names(
    "robot_sim",
    {
        ".nerves": ".fright_trigger",
        ".nerves:Nerves": "FrightTrigger",
        ".operator:Operator(performer)": "generator",
        ".signals.fright:Frightened(performer)": "generator",
        ".signals.fright:fright_session(performer)": "generator",
        ".signals.outlet:Outlet(performer)": "generator",
        ".signals.performer": ".signals.generator",
        ".signals.performer:Performer": "SignalGenerator",
        ".signals.performer:calibrate(performer)": "generator",
        ".signals.performer:perform(performer)": "generator",
        ".tasks:Wish": "IntendedCommand",
        ".viewer:Viewer(performer)": "generator",
    },
)
