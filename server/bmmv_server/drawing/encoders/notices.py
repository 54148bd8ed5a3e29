"""The copyright notice and the author, written afresh, so that nothing else comes with them."""

from typing import NamedTuple
from xml.sax.saxutils import escape

from PIL import ExifTags, Image
from PIL.PngImagePlugin import PngInfo

_RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
_DUBLIN_CORE = "http://purl.org/dc/elements/1.1/"


class Notices(NamedTuple):
    copyright: str = ""
    author: str = ""

    def _named(self) -> dict[str, str]:
        """Those that are there, by PNG's keywords."""
        return {name.title(): text for name, text in self._asdict().items() if text}

    def png_texts(self) -> PngInfo:
        texts = PngInfo()
        for keyword, text in self._named().items():
            texts.add_text(keyword, text)
        return texts

    def comment(self) -> bytes:
        return "\n".join(f"{name}: {text}" for name, text in self._named().items()).encode()

    def exif(self) -> bytes:
        exif = Image.Exif()
        for tag, text in zip((ExifTags.Base.Copyright, ExifTags.Base.Artist), self, strict=True):
            if text:
                exif[tag] = text.encode()
        return exif.tobytes() if exif else b""

    def xmp(self) -> bytes:
        """Only for text beyond ASCII, whose encoding the readers of EXIF must guess."""
        return b"" if all(text.isascii() for text in self) else self.full_xmp()

    def full_xmp(self) -> bytes:
        if not any(self):
            return b""
        rights = (
            f'<rdf:Alt><rdf:li xml:lang="x-default">{escape(self.copyright)}</rdf:li></rdf:Alt>'
        )
        creator = f"<rdf:Seq><rdf:li>{escape(self.author)}</rdf:li></rdf:Seq>"
        fields = f"<dc:rights>{rights}</dc:rights>" if self.copyright else ""
        fields += f"<dc:creator>{creator}</dc:creator>" if self.author else ""
        return (
            f'<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="{_RDF}">'
            f'<rdf:Description rdf:about="" xmlns:dc="{_DUBLIN_CORE}">{fields}</rdf:Description>'
            "</rdf:RDF></x:xmpmeta>"
        ).encode()
