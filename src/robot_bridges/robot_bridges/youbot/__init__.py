"""The KUKA youBot arm, which welds a chosen bead or picks a marked part from a belt."""
