"""Which files are taken as photos. The content decides, not the name."""

import io
import warnings

from PIL import Image

from calculations.errors import quoted, refusal

LARGEST_PHOTO = 15_000_000
MOST_PHOTOS = 6
MOST_PIXELS = 80_000_000
_TYPES = {"JPEG": "image/jpeg", "MPO": "image/jpeg", "PNG": "image/png", "WEBP": "image/webp"}


def type_of_photo(name: str, content: bytes) -> str:
    if len(content) > LARGEST_PHOTO:
        message = f"{quoted(name)} is over {LARGEST_PHOTO // 10**6} MB."
        raise refusal(message, "Take it at a lower resolution, or leave it out.", field="photos")
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            Image.open(io.BytesIO(content), formats=["JPEG", "PNG", "WEBP"]) as image,
        ):
            kind, pixels = _TYPES[image.format or ""], image.width * image.height
            image.verify()
    except Image.DecompressionBombError:
        pixels = MOST_PIXELS + 1
    except (OSError, SyntaxError, ValueError, IndexError):
        message = f"{quoted(name)} is not a photo that can be read."
        raise refusal(message, "Choose a JPEG, PNG or WebP image, or leave it out.", field="photos") from None
    if pixels > MOST_PIXELS:
        message = f"{quoted(name)} has over {MOST_PIXELS // 10**6} million pixels."
        raise refusal(message, "Take it at a lower resolution, or leave it out.", field="photos")
    return kind
