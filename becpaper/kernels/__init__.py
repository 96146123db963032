"""Compiled inner loops. They check nothing: the public modules validate every argument first."""
