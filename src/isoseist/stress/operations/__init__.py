"""What a user can ask of the stress models. The mechanisms have their own module, which loads no solver."""
