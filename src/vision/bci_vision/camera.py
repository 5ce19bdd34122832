"""Pictures from a USB camera or from files."""

import os
from collections.abc import Generator
from contextlib import closing
from itertools import islice
from pathlib import Path

import cv2

from bci_core.errors import BciError
from bci_vision.photos import SUFFIXES, photos_in, read_photo
from bci_vision.pictures import Picture, shrunk
from bci_vision.settings import CameraSettings

_VIDEOS = (".avi", ".mkv", ".mov", ".mp4", ".webm")
_SETTLING_PICTURES = 30


def device_of(source: str) -> Path | None:
    """None when `source` names files."""
    path = Path(f"/dev/video{source}" if source.isdecimal() else source)
    return path if path.is_char_device() or (path.is_relative_to("/dev") and not path.exists()) else None


def pictures_from(settings: CameraSettings) -> Generator[Picture, None, None]:
    """A camera's come as it takes them, and those of files at once."""
    device, path = device_of(settings.source), Path(settings.source).expanduser()
    if device:
        yield from _live(device, settings)
        return
    if path.suffix.lower() in SUFFIXES and not path.is_dir():
        still = _narrowed(read_photo(path), settings)
        yield still
        while settings.loop:
            yield still
        return
    while True:
        empty = True
        for picture in map(read_photo, photos_in(path)) if path.is_dir() else _video(path):
            empty = False
            yield _narrowed(picture, settings)
        if empty:
            raise BciError(f"{path} holds no picture that can be read")
        if not settings.loop:
            return


def snapshot(source: str) -> Picture:
    """A photo as it is, or a camera's picture at the node's default size, once its exposure has settled."""
    if not (device := device_of(source)):
        return read_photo(Path(source))
    with closing(_live(device, CameraSettings(source=source))) as pictures:
        return next(islice(pictures, _SETTLING_PICTURES, None))


def _narrowed(picture: Picture, settings: CameraSettings) -> Picture:
    return shrunk(picture, max(picture.shape[:2]) * settings.width_px / picture.shape[1])


def _video(path: Path) -> Generator[Picture, None, None]:
    if not (path.is_file() and path.suffix.lower() in _VIDEOS):
        raise BciError(f"{path} is no camera, photo, folder or video ({', '.join(_VIDEOS)})")
    yield from _captured(cv2.VideoCapture(str(path.resolve())))


def _live(device: Path, settings: CameraSettings) -> Generator[Picture, None, None]:
    if not device.exists():
        raise BciError(f"there is no camera {device}; plug it in, or see: ls /dev/video*")
    if not os.access(device, os.R_OK | os.W_OK):
        raise BciError(f"{device} may not be opened; add yourself to the group video")
    capture = cv2.VideoCapture(str(device), cv2.CAP_V4L2)
    if not capture.isOpened():
        raise BciError(f"{device} is no camera, or another program is using it")
    # Uncompressed, USB 2 carries only a few large pictures a second.
    capture.set(cv2.CAP_PROP_FOURCC, cv2.VideoWriter.fourcc(*"MJPG"))
    capture.set(cv2.CAP_PROP_FRAME_WIDTH, settings.width_px)
    capture.set(cv2.CAP_PROP_FRAME_HEIGHT, settings.height_px)
    capture.set(cv2.CAP_PROP_BUFFERSIZE, 1)
    for picture in _captured(capture):
        yield _narrowed(picture, settings)
    raise BciError(f"the camera {device} stopped sending pictures; check its cable")


def _captured(capture: cv2.VideoCapture) -> Generator[Picture, None, None]:
    try:
        while (taken := capture.read())[0]:
            yield cv2.cvtColor(taken[1], cv2.COLOR_BGR2RGB)
    finally:
        capture.release()
