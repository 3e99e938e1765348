"""What every staff page is made of."""
