"""Finds statements near a failed claim that hold. Passes only propose, and one gate keeps."""
