"""Logic-analyser files: reading them as traces, judging them, and writing traces as VCD."""
