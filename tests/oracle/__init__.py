"""What the model is held to: textbook formulations that share no code with it, and random cases."""
