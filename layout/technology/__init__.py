"""What a board is made of: laminates, the fab's rules, and bought parts."""
