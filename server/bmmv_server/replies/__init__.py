"""The way out: ranges, validators, negotiation, refusals, and sending within the budget."""
