from xml.sax.saxutils import quoteattr

from pigout_hooks import Storer


class Xml(Storer):
    """One element for each row, with an attribute for each field that is not null."""

    suffix = ".xml"

    def __init__(self, element="row"):
        self.element = element

    def start(self, file, names):
        self.names = names
        file.write(b"<rows>\n")

    def write(self, file, rows):
        for row in rows:
            fields = [(name, value) for name, value in zip(self.names, row, strict=True) if value is not None]
            attributes = " ".join(f"{name}={quoteattr(str(value))}" for name, value in fields)
            file.write(f"  <{self.element} {attributes}/>\n".encode())

    def finish(self, file):
        file.write(b"</rows>\n")
