"""Neural networks: `fitting` trains them with torch, and `runner` runs them without it."""
