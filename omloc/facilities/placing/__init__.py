"""Finding good sites. Nothing here bounds them all."""
