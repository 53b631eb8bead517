"""A Hadoop site's storage, over WebHDFS."""

from pigout_streaming.files.webhdfs.file_system import WebHdfsFileSystem

__all__ = ["WebHdfsFileSystem"]
