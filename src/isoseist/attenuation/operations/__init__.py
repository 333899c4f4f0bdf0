"""What a user can ask of attenuation. `published` needs no observations, and `observed` works on them."""
