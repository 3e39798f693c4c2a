"""3D surveys. Positions are (a, b): metres from the first bin, along rising inline and crossline."""
