"""Files on disk: reading text in any encoding, and writing so that nothing is lost."""
