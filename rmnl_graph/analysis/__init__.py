"""What else is known of the communities: groups, measurements, links and resamples."""
