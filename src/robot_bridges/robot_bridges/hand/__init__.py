"""The 2-DoF prosthetic hand: its wire protocol, its settings and its bridge."""
