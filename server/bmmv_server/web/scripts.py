"""The viewer's scripts as they are sent. Their types and comments are a third of their weight."""

import re

# Only whole lines and indentation go, which is safe without parsing as long as no string in
# static/ has a line that starts like a comment.
_COMMENT_LINES = re.compile(rb"^ *(?://.*|/\*(?:(?!\*/)[\s\S])*\*/)\n", re.MULTILINE)
_INDENTATION = re.compile(rb"^\s+", re.MULTILINE)


def without_comments(script: bytes) -> bytes:
    return _INDENTATION.sub(b"", _COMMENT_LINES.sub(b"", script))
