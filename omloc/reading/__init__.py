"""Bytes -> table -> columns' roles -> points; and specs."""
