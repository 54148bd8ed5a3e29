from bmmv.methods.interface import Pixels
from bmmv_server.drawing.encoders.format import LARGE_PIXELS, Format, Writing, as_image, saved


def write(pixels: Pixels, writing: Writing) -> bytes:
    from PIL.PngImagePlugin import PngInfo

    texts = PngInfo()
    for keyword, text in writing.notices.named().items():
        texts.add_text(keyword, text)
    level = 2 if pixels[..., 0].size > LARGE_PIXELS else 6
    return saved(as_image(pixels), "png", writing, compress_level=level, pnginfo=texts)


FORMAT = Format("png", "image/png", "png", write, 4, 0.15)
