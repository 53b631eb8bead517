"""Reaches a site's gateway by SSH and SFTP."""
