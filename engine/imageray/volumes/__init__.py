"""3D surveys. Positions are (a, b): metres from the first trace, along rising inline and crossline numbers."""
