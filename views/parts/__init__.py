"""What cards are built from: their base classes, and the controls that several of them share."""
