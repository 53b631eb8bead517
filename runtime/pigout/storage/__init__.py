"""What an agent does with its storage: finding inputs, cutting them into splits and committing outputs."""
