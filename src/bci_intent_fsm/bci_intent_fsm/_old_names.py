"""What released programs may call the parts of this package."""

from bci_core.renaming import keep_old_names

keep_old_names(
    "bci_intent_fsm",
    {
        ".scheme": "",
        ".scheme:Scheme": ".schemes.released:Scheme",
        ".selection.blocks": "",
        ".selection.blocks:Blocks": ".schemes.released:Blocks",
        ".selection.in_turn": "",
        ".selection.in_turn:InTurn": ".schemes.released:InTurn",
        ".validity": "bci_core.validity",
    },
)
