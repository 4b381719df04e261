"""The parts of windowed classification: filters, bands, features and models."""
