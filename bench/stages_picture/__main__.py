"""Draws the glossary's picture: the four stages of one file, side by side with their bytes."""

import argparse
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

import bmmv

GAP, CAPTION = 24, 58


def draw_stages(data: bytes) -> Image.Image:
    stages = bmmv.info(data).stages
    columns = [max(stage.width, 130) for stage in stages]
    height = stages[-1].height + GAP
    sheet = Image.new("RGB", (sum(columns) + GAP * 5, height + CAPTION), "white")
    pen, font, left = ImageDraw.Draw(sheet), ImageFont.load_default(18), GAP
    for stage, column in zip(stages, columns, strict=True):
        picture = Image.fromarray(bmmv.decode(data[: stage.end], stage.size))
        sheet.paste(picture, (left, height - stage.height))
        pen.text((left, height + 6), f"{stage.size}\n{stage.end:,} bytes", "black", font)
        left += column + GAP
    return sheet


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="bench/stages_picture", description=__doc__)
    parser.add_argument("image", type=Path)
    parser.add_argument("output", type=Path)
    arguments = parser.parse_args()
    encoded = bmmv.encode(arguments.image)
    draw_stages(encoded).save(arguments.output, quality=92)
    print(f"The whole file has {len(encoded):,} bytes.")
