"""`bci vision`."""

import logging
import os
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Annotated, Any

import typer

from bci_bringup.cli.decoding import Out, Overwrite
from bci_bringup.cli.destinations import reserved
from bci_bringup.cli.output import AsJson, print_json
from bci_core.errors import BciError
from bci_core.extras import require_extra
from bci_core.settings import Settings
from bci_vision.settings import (
    BOX_BACKBONE,
    FROM_SCRATCH,
    LEAST_CONFIDENCE,
    PRETRAINED_STEPS,
    BoardPlacement,
    Gripper,
    SegmenterTraining,
)

app, vision = typer.Typer(), typer.Typer()
app.add_typer(vision, name="vision", help="Find parts and weld beads in photos, and calibrate a camera.")
log = logging.getLogger("bci.vision")

Image = Annotated[Path, typer.Argument(help="A photo.")]
Photos = Annotated[Path, typer.Argument(help="A folder of photos, or of folders of photos.")]
Model = Annotated[Path | None, typer.Option(help="From bci vision train; by default classical detectors.")]
LeastConfidence = Annotated[
    float, typer.Option(min=0, max=1, help="Beads with less are doubtful, and left out.")
]
Save = Annotated[
    Path | None, typer.Option("--save", metavar="PICTURE", help="Draw the result into this file.")
]
_BOARD, _TRAINING, _GRIPPER = BoardPlacement(), SegmenterTraining(), Gripper()


def _option(settings: type[Settings], name: str, default: str = "") -> Any:
    return typer.Option(help=settings.model_fields[name].description, show_default=default or True)


def _saving(save: Path | None, overwrite: bool, *inputs: Path | None) -> AbstractContextManager[None]:
    from bci_vision.photos import check_picture_name

    if save:
        check_picture_name(save)
    return reserved({"--save": save}, overwrite, [path for path in inputs if path])


@vision.command()
def parts(
    image: Image,
    method: Annotated[str, typer.Option(help="contrast, or paper for Li 2020's threshold.")] = "contrast",
    calibration: Annotated[Path | None, typer.Option(help="From bci vision calibrate.")] = None,
    mm_per_px: Annotated[float | None, typer.Option(help="The scale, if there is no calibration.")] = None,
    closed_mm: Annotated[float, _option(Gripper, "closed_mm")] = _GRIPPER.closed_mm,
    stroke_mm: Annotated[float, _option(Gripper, "stroke_mm")] = _GRIPPER.stroke_mm,
    seed: Annotated[int, typer.Option(min=0, help="The grasp planner's random seed.")] = 0,
    save: Save = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Find the parts in a photo, and a grasp for each."""
    from bci_vision.calibration import load_calibration
    from bci_vision.overlay import draw_parts
    from bci_vision.parts import find_parts
    from bci_vision.parts.scale import assumed_mm_per_px, grasps_in_pixels
    from bci_vision.photos import read_photo, write_picture

    if calibration and mm_per_px is not None:
        raise BciError("give --calibration or --mm-per-px, not both")
    if mm_per_px is not None and not 0 < mm_per_px <= 100:
        raise BciError(f"--mm-per-px must be above 0 and at most 100, not {mm_per_px:g}")
    gripper = Gripper.parse({"closed_mm": closed_mm, "stroke_mm": stroke_mm}, "options")
    with _saving(save, overwrite, image, calibration):
        table, picture = load_calibration(calibration) if calibration else None, read_photo(image)
        if table:
            table.check(picture)
        found = find_parts(picture, method)
        scale = table.mm_per_px() if table else mm_per_px or assumed_mm_per_px(found, gripper)
        grasps = grasps_in_pixels(found, table or scale, gripper, seed)
        assumed = not (table or mm_per_px)
        if assumed and found:
            log.info("grasps assume %.3g mm a pixel; for a robot, give --calibration or --mm-per-px", scale)
        if save:
            write_picture(draw_parts(picture, found, grasps), save)
    rows = [
        {"center": part.center.round(2).tolist(), "grasp": grasp and grasp.fingers.round(2).tolist()}
        | ({"center_m": table.to_table(part.center).round(5).tolist()} if table else {})
        for part, grasp in zip(found, grasps, strict=True)
    ]
    if as_json:
        print_json({"parts": rows, "mm_per_px": scale, "scale_assumed": assumed})
        return
    for number, row in enumerate(rows, 1):
        fingers = "fingers at {} and {}".format(*row["grasp"]) if row["grasp"] else "no grasp"
        print(f"part {number}: centre {row['center']}, {fingers}")
    if not rows:
        print("no parts")


@vision.command()
def beads(
    image: Image,
    mask: Annotated[bool, typer.Option("--mask", help="The image is already a mask.")] = False,
    model: Model = None,
    save: Save = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
    least_confidence: LeastConfidence = LEAST_CONFIDENCE,
) -> None:
    """Find the weld beads in a photo, each as ordered points."""
    from bci_vision.beads import beads_in_mask, find_beads
    from bci_vision.overlay import draw_beads
    from bci_vision.photos import read_mask, read_photo, write_picture

    if mask and model:
        raise BciError("a mask needs no model; give --mask or --model, not both")
    with _saving(save, overwrite, image, model):
        if model:
            from bci_vision.beads.segmenter import load_segmenter

            found = find_beads(read_photo(image), load_segmenter(model), least_confidence)
        elif mask:
            found = beads_in_mask(read_mask(image))
        else:
            found = find_beads(read_photo(image), None, least_confidence)
        if save:
            write_picture(draw_beads(read_photo(image), found), save)
    if as_json:
        points = [bead.points.round(2).tolist() for bead in found]
        print_json({"beads": points, "confidence": [round(bead.confidence, 3) for bead in found]})
        return
    for number, bead in enumerate(found, 1):
        first, last = bead.points[[0, -1]].round(1).tolist()
        course = f"a loop through {first}" if bead.closed else f"from {first} to {last}"
        size = f"{bead.length:.0f} px long, {bead.width:.1f} px wide"
        print(f"bead {number}: {size}, {course}, confidence {bead.confidence:.2f}")
    if not found:
        print("no beads")


@vision.command()
def train(
    photos: Photos,
    masks: Annotated[
        Path | None,
        typer.Argument(
            help="A folder with a mask or a YOLO text file of boxes for each; by default the same."
        ),
    ] = None,
    out: Out = ...,  # type: ignore[assignment]
    backbone: Annotated[
        str, _option(SegmenterTraining, "backbone", f"{BOX_BACKBONE} for boxes, small for masks")
    ] = "",
    steps: Annotated[
        int | None,
        _option(SegmenterTraining, "steps", f"{PRETRAINED_STEPS} if pretrained, else {_TRAINING.steps}"),
    ] = None,
    size_px: Annotated[int, _option(SegmenterTraining, "size_px")] = _TRAINING.size_px,
    seed: Annotated[int, _option(SegmenterTraining, "seed")] = _TRAINING.seed,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Train a bead segmenter on your own photos, from masks or from boxes."""
    from bci_vision.beads.examples import box_file, has_boxes, photos_below, read_examples
    from bci_vision.beads.segmenter import save_segmenter

    labels, pictures = masks or photos, photos_below(photos)
    backbone = backbone or (
        BOX_BACKBONE if has_boxes(photos.resolve(), labels.resolve()) else _TRAINING.backbone
    )
    pretrained = backbone not in FROM_SCRATCH
    steps = (PRETRAINED_STEPS if pretrained else _TRAINING.steps) if steps is None else steps
    given = {"backbone": backbone, "steps": steps, "size_px": size_px, "seed": seed}
    settings = SegmenterTraining.parse(given, "options")
    inputs = [*pictures, *photos_below(labels), *(box_file(path, photos, labels) for path in pictures)]
    with reserved({"--out": out}, overwrite, inputs):
        examples = read_examples(photos, labels, settings.size_px)
        require_extra("torch", "torch", "onnx")
        if pretrained:
            require_extra("torch", "huggingface_hub", "safetensors")
        # Threads that spin while they wait make training many times slower beside other programs.
        os.environ.setdefault("OMP_WAIT_POLICY", "PASSIVE")
        from bci_vision.beads.training import train_segmenter

        segmenter = train_segmenter(examples, settings)
        save_segmenter(segmenter, out)
    header = segmenter.header
    if as_json:
        scores = header.score.figures() if header.score else {}
        print_json({"model": str(out), **header.model_dump(include={"photos", "held_out", "iou"}), **scores})
        return
    print(f"wrote {out}, from {header.photos} photos")
    if header.iou is None and header.score is None:
        print("no score: that takes five photos or more, with beads in two folders or videos")
    else:
        names, result = header.held_out, header.score or f"IoU {header.iou:.2f}"
        print(f"{result}, on {len(names)} photos that were held out ({names[0]} to {names[-1]})")


@vision.command()
def score(
    photos: Photos,
    boxes: Annotated[
        Path | None, typer.Argument(help="A folder with a YOLO text file for each; by default the same.")
    ] = None,
    model: Model = None,
    least_confidence: LeastConfidence = LEAST_CONFIDENCE,
    as_json: AsJson = False,
) -> None:
    """Score the beads that are found in photos against boxes round the true ones."""
    from bci_vision.beads.scoring import score_photos
    from bci_vision.beads.segmenter import load_segmenter

    result = score_photos(photos, boxes or photos, load_segmenter(model) if model else None, least_confidence)
    print_json(result.figures()) if as_json else print(result)


@vision.command()
def board(
    out: Annotated[Path, typer.Argument(help="NAME.pdf or NAME.png.")], overwrite: Overwrite = False
) -> None:
    """Write the marker board to print for calibration."""
    from bci_vision.board import write_board

    with reserved({"OUT": out}, overwrite, []):
        write_board(out)
    log.info("wrote %s; print it at 100 %%, in landscape", out)


@vision.command()
def calibrate(
    source: Annotated[str, typer.Argument(help="A photo of the board, or a USB camera (0 or /dev/video0).")],
    out: Annotated[Path, typer.Option("--out", metavar="FILE.yaml", help="The calibration to write.")],
    square_mm: Annotated[float, _option(BoardPlacement, "square_mm")] = _BOARD.square_mm,
    origin_mm: Annotated[tuple[float, float], _option(BoardPlacement, "origin_mm")] = _BOARD.origin_mm,
    angle_deg: Annotated[float, _option(BoardPlacement, "angle_deg")] = _BOARD.angle_deg,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
    camera_info: Annotated[
        str, typer.Option(metavar="FILE|TOPIC", help="The lens, from ROS's camera calibration.")
    ] = "",
    views: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="The lens, from photos of the board in many poses.")
    ] = None,
) -> None:
    """Calibrate pixels to the table, from a picture of the printed board lying on it."""
    from bci_vision import board
    from bci_vision.calibration import save_calibration
    from bci_vision.camera import snapshot
    from bci_vision.photos import photos_in, read_photo

    if camera_info and views:
        raise BciError("give the lens by --camera-info or by --views, not both")
    given = {"square_mm": square_mm, "origin_mm": origin_mm, "angle_deg": angle_deg}
    placement = BoardPlacement.parse(given, "options")
    photos = photos_in(views) if views else []
    with reserved({"--out": out}, overwrite, [Path(source), Path(camera_info or source), *photos]):
        lens = _lens(camera_info) if camera_info else None
        if views:
            lens = board.fit_lens((path.name, read_photo(path)) for path in photos)
        table = board.calibrate(snapshot(source), placement, lens)
        save_calibration(table, out)
    if as_json:
        print_json({"calibration": str(out), "mm_per_px": table.mm_per_px(), **table.model_dump()})
    else:
        print(
            f"wrote {out}: {table.mm_per_px():.3f} mm a pixel; the board fits within {table.error_mm:.2f} mm"
        )


def _lens(camera_info: str) -> Any:
    from bci_vision.lens import read_camera_info

    if (path := Path(camera_info)).exists() or path.suffix:
        return read_camera_info(path)
    from bci_vision.nodes.camera_info import published_lens

    return published_lens(camera_info)
