"""From a recipe and local files to a picture. Start at `draw`.

In the serving process, `framing` and `limits` finish a `recipe`, and `plan` says what it takes.
In a job, `draw` loads pixels from `originals` or from the stored file's `layers`, runs the `steps`,
and has `encode` write them with one of the `encoders`.
"""
