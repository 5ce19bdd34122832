"""What released programs may call the parts of this package."""

from bci_core.renaming import keep_old_names

keep_old_names(
    "bci_acquisition",
    {
        ".bags.playback:Step": "PlaybackItem",
        ".channels": "bci_core.channels",
        ".files.records:Track": "ChannelEncoding",
        ".recording": "bci_core.recording",
        ".sources.lsl_streams:Wish": "StreamQuery",
    },
)
