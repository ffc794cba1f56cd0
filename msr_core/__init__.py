"""What the stages share. It imports none of them."""
