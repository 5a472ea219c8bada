"""What a person reads and corrects: evidence, the review queue and corrections."""
