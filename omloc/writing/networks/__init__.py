"""Answers with several facilities: tables, records and assignments."""
