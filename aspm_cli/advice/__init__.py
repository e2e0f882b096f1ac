"""What a fit means for management: reference points and projections."""
