"""The features that a policy sees, its networks, and the folder that stores it."""
