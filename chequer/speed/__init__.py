"""The means of going faster: compiled loops, vector registers and a second core."""
