// The robot and its scene, painted back to front on a plain canvas, so that no GPU is needed.

import { $, sheet } from "./dom.js";
import { state, watch } from "./link.js";
import { apply, faces, linkPoses, normal, placed, turned } from "./solids.js";

const FRAME_MS = 80;
const LIGHT = [-0.3, 0.65, 0.7];
const TURNS = { a: [-8, 0], d: [8, 0], w: [0, 5], s: [0, -5] };

const canvas = $("scene");
const view = { yaw: -55, pitch: 24, zoom: 1, bounds: null };
let due = false;

/** Tables, belts and marks on them are painted first, from the lowest up. */
const isGround = ({ size: [x, y, z] }) => z <= 0.002 || (Math.max(x, y) > 0.25 && z < 0.1 * Math.max(x, y));

function solidsNow() {
  const { skeleton, joints, shapes } = state;
  const poses = linkPoses(skeleton?.joints ?? [], joints);
  const within = (frame) => poses.get(frame) ?? new DOMMatrix();
  const posed = skeleton && Object.keys(joints).length ? skeleton : { joints: [], shapes: [] };
  const links = posed.shapes.map((s) => ({ ...s, pose: within(s.link).multiply(placed(s.xyz, s.rpy)) }));
  const things = shapes.map((s) => ({ ...s, pose: within(s.frame).multiply(turned(s.xyz, s.turn)) }));
  const rods = posed.joints
    .filter(({ parent, type }) => type !== "fixed" && !posed.shapes.some(({ link }) => link === parent))
    .map(({ parent, xyz }) => ({ pose: within(parent), line: [[0, 0, 0], xyz], rgba: [0.8, 0.8, 0.85, 1], thick: 10 }));
  const all = [...links, ...things, ...rods];
  return { solids: all.filter(({ line }) => !line?.length), lines: all.filter(({ line }) => line?.length) };
}

const keepOut = () => (state.keep_out ?? []).map((shape) => ({ ...shape, pose: turned(shape.xyz, shape.turn) }));

/** It only grows, so that the picture does not swim. */
function widen(points) {
  view.bounds ??= [[...points[0]], [...points[0]]];
  const [low, high] = view.bounds;
  for (const point of points) {
    point.forEach((value, axis) => ([low[axis], high[axis]] = [Math.min(low[axis], value), Math.max(high[axis], value)]));
  }
  return { centre: low.map((value, axis) => (value + high[axis]) / 2), size: Math.hypot(...high.map((v, axis) => v - low[axis])) };
}

function workspace() {
  const box = state.task?.workspace;
  return box && { middle: box.low_m.map((v, n) => (v + box.high_m[n]) / 2), size: box.low_m.map((v, n) => box.high_m[n] - v) };
}

const colour = ([r, g, b, a], light = 1) => `rgb(${[r, g, b].map((v) => 255 * v * light).join(" ")} / ${a})`;

/** A view into the strip of the canvas from `left` to `right`. */
function camera(pen, [left, right, height], yaw, pitch, centre, scale) {
  const eye = new DOMMatrix().rotate(pitch - 90, 0, 0).rotate(0, 0, yaw).translate(...centre.map((v) => -v));
  const pixel = ([x, y]) => [(left + right) / 2 + scale * x, height / 2 - scale * y];
  const trace = (points) => {
    pen.beginPath();
    for (const point of points) pen.lineTo(...pixel(point));
  };
  return { eye, pixel, trace };
}

function paintSolids(pen, { eye, trace }, solids) {
  const seen = solids.flatMap((solid) =>
    faces(eye.multiply(solid.pose), solid.size, solid.round, solid.ball).map((face) => ({
      face,
      rgba: solid.rgba,
      facing: normal(face),
      order: isGround(solid) ? solid.pose.m43 + solid.size[2] / 2 - 1000 : face.reduce((sum, p) => sum + p[2], 0) / face.length,
    })),
  );
  pen.lineWidth = 1;
  for (const { face, rgba, facing, order } of seen.filter(({ facing }) => facing[2] > 0).sort((a, b) => a.order - b.order)) {
    const lit = 0.5 + 0.55 * Math.max(0, facing.reduce((sum, v, n) => sum + v * LIGHT[n], 0));
    // A white table would glare.
    pen.fillStyle = pen.strokeStyle = colour(rgba, order < -500 && Math.min(...rgba.slice(0, 3)) > 0.7 ? 0.4 * lit : lit);
    trace(face);
    pen.fill();
    if (rgba[3] === 1) pen.stroke();
  }
}

function paintLines(pen, { eye, trace }, lines) {
  for (const { pose, line, rgba, thick = 3 } of lines) {
    [pen.strokeStyle, pen.lineWidth] = [colour(rgba), thick];
    trace(line.map((point) => apply(eye.multiply(pose), point)));
    pen.stroke();
  }
}

function paintNames(pen, { eye, pixel }, shapes) {
  Object.assign(pen, { fillStyle: "#ffb4ab", font: "14px system-ui, sans-serif", textAlign: "center" });
  for (const { name, xyz } of shapes) pen.fillText(`keep out: ${name}`, ...pixel(apply(eye, xyz)));
}

/** The workspace from above and seen through, with the commands that lead across it. */
function paintPlan(pen, strip, { middle, size }, things) {
  const [left, right, height] = strip;
  pen.clearRect(left, 0, right - left, height);
  const above = camera(pen, strip, 0, 90, middle, Math.min((right - left - 8) / size[0], (height - 60) / size[1]));
  const glassy = things.filter(({ size }) => Math.max(...size) < 1).map((thing) => ({
    ...thing,
    rgba: [...thing.rgba.slice(0, 3), isGround(thing) ? 1 : thing.name === "palm" ? 0.2 : 0.7],
  }));
  pen.save();
  pen.beginPath();
  pen.rect(left, 0, right - left, height);
  pen.clip();
  paintSolids(pen, above, [...glassy, ...keepOut().filter((shape) => !isGround(shape))]);
  pen.restore();
  paintLines(pen, above, edges({ middle, size }));
  Object.assign(pen, { fillStyle: "#f4f7fa", font: "15px system-ui, sans-serif" });
  for (const [name, [x, y]] of Object.entries(state.task.directions)) {
    const across = Math.abs(x) > Math.abs(y);
    pen.textAlign = across ? (x > 0 ? "right" : "left") : "center";
    if (across) pen.fillText(x > 0 ? `${name} →` : `← ${name}`, x > 0 ? right - 10 : left + 10, height / 2 + 60);
    else if (y) pen.fillText(`${y > 0 ? "↑" : "↓"} ${name}`, (left + right) / 2, y > 0 ? 20 : height - 10);
  }
}

const edges = ({ middle, size }) =>
  faces(placed(middle), size, false).map((face) => ({
    pose: new DOMMatrix(),
    line: [...face, face[0]],
    rgba: [0.49, 0.77, 1, 0.5],
    thick: 1,
  }));

function paint() {
  due = false;
  const [{ solids, lines }, box] = [solidsNow(), workspace()];
  canvas.hidden = !solids.length && !lines.length;
  if (canvas.hidden) return void (view.bounds = null);
  if (box) lines.push(...edges(box));
  // The youBot has no workspace, and its seam would be lost beside the person's shape.
  const small = [...solids, ...(box ? keepOut() : [])].filter(({ size }) => Math.max(...size) < 1);
  const corners = (small.length ? small : solids).flatMap(({ pose, size }) => faces(pose, size, false).flat());
  const { centre, size } = widen([...corners, ...lines.flatMap(({ pose, line }) => line.map((p) => apply(pose, p)))]);
  const { pen, width, height } = sheet(canvas);
  pen.lineJoin = pen.lineCap = "round";
  const things = solids.filter(({ link }) => !link);
  const split = box && things.length ? 0.58 * width : width;
  const main = camera(pen, [0, split, height], view.yaw, view.pitch, centre, (1.1 * view.zoom * Math.min(split, height)) / size);
  paintSolids(pen, main, [...solids, ...keepOut()]);
  paintLines(pen, main, lines);
  paintNames(pen, main, keepOut().filter((shape) => !isGround(shape)));
  if (split < width) paintPlan(pen, [split, width, height], box, things);
}

function repaint() {
  if (due || state.view !== "drive") return;
  due = true;
  setTimeout(paint, FRAME_MS);
}

function turn(yaw, pitch, zoom = 1) {
  view.yaw += yaw;
  view.pitch = Math.max(2, Math.min(90, view.pitch + pitch));
  view.zoom = Math.max(0.3, Math.min(8, view.zoom * zoom));
  repaint();
}

canvas.onpointermove = ({ buttons, movementX, movementY }) => buttons && turn(movementX / 2, movementY / 3);
canvas.onkeydown = ({ key }) => turn(...(TURNS[key] ?? [0, 0]), { "+": 1.2, "=": 1.2, "-": 1 / 1.2 }[key]);
canvas.addEventListener("wheel", (event) => (event.preventDefault(), turn(0, 0, 1.001 ** -event.deltaY)), { passive: false });
addEventListener("resize", repaint);
watch(["shapes", "keep_out", "joints", "skeleton", "task", "view"], repaint);
