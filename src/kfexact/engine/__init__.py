"""Runs claims: enumerates cases in shards, shrinks witnesses, and gives verdicts."""
