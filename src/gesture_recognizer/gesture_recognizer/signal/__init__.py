"""What the methods share: envelopes, segments, features and DTW."""
