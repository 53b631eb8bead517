"""The federation file: which sites there are, how they are linked, and which site a path names."""
