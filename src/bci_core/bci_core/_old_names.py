"""What released programs may call the parts of this package."""

from bci_core.renaming import keep_old_names

keep_old_names(
    "bci_core",
    {
        ".nodes.shell": ".nodes.base",
        ".nodes.shell:QuickShell": "LowLatencyNode",
        ".nodes.shell:Shell": "BaseNode",
        ".pulse": ".heartbeat",
        ".pulse:Pulse": "HeartbeatMonitor",
        ".validity:Accumulator.update(strangeness)": "outlier_score",
        ".validity:Vote.update(strangeness)": "outlier_score",
    },
)
