"""Photos from the field. Each is decoded and written anew, so only its picture is kept."""

import hashlib
import logging
from io import BytesIO

from django.core.files import File
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from PIL import Image, ImageOps

from faultspan.dispatch.models import Finding
from faultspan.errors import Refused, StorageFull

logger = logging.getLogger(__name__)

MOST_PHOTOS = 12
LARGEST_MB = 25
LARGEST_MEGAPIXELS = 40
KEPT_SIDE_PX = 2560


def as_jpeg(file: File) -> bytes:
    """Return the picture upright and no larger than is kept, or refuse it by name."""
    if file.size > LARGEST_MB * 1e6:
        raise Refused(f"{file.name} is larger than {LARGEST_MB} MB.")
    too_large = Refused(f"{file.name} has more than {LARGEST_MEGAPIXELS} megapixels.")
    try:
        with Image.open(file, formats=["JPEG", "PNG", "WEBP"]) as image:
            # A JPEG can be decoded at a fraction of its size, so any camera's fits.
            image.draft("RGB", (KEPT_SIDE_PX, KEPT_SIDE_PX))
            if image.width * image.height > LARGEST_MEGAPIXELS * 1e6:
                raise too_large
            image.thumbnail((KEPT_SIDE_PX, KEPT_SIDE_PX))
            picture = ImageOps.exif_transpose(image).convert("RGB")
    except Image.DecompressionBombError as error:
        raise too_large from error
    except (OSError, ValueError, SyntaxError) as error:
        raise Refused(f"{file.name} is not a whole JPEG, PNG or WebP picture.") from error
    picture.info.clear()
    written = BytesIO()
    picture.save(written, "JPEG", quality=85)
    return written.getvalue()


def attach(finding: Finding, jpegs: list[bytes]) -> None:
    """Store the photos that the finding lacks: a report sent twice adds none."""
    folder = f"photos/{finding.order_id}"
    held = {photo.image.name for photo in finding.photos.all()}
    named = {f"{folder}/{hashlib.sha256(jpeg).hexdigest()}": jpeg for jpeg in jpegs}
    # The storage may lengthen a name, where a failed attempt left a file behind.
    new = {stem: jpeg for stem, jpeg in named.items() if not any(stem in name for name in held)}
    if len(held) + len(new) > MOST_PHOTOS:
        raise Refused(f"A report holds at most {MOST_PHOTOS} photos.")
    for stem, jpeg in new.items():
        try:
            name = default_storage.save(f"{stem}.jpg", ContentFile(jpeg))
        except Exception as error:  # An S3 client raises its own kinds.
            logger.error("A photo could not be stored: %s", error)
            raise StorageFull("The photos could not be stored. Report without them.") from error
        finding.photos.create(image=name)
