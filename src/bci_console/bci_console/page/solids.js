// Poses, and the faces of boxes, cylinders and spheres. A pose is a DOMMatrix.

const DEGREES = 180 / Math.PI;
const SIDES = 12;

export const placed = (xyz, [roll, pitch, yaw] = [0, 0, 0]) =>
  new DOMMatrix().translate(...xyz).rotate(roll * DEGREES, pitch * DEGREES, yaw * DEGREES);

export function turned(xyz, [w, x, y, z]) {
  const angle = 2 * Math.atan2(Math.hypot(x, y, z), w) * DEGREES;
  return angle ? placed(xyz).rotateAxisAngle(x, y, z, angle) : placed(xyz);
}

export function apply(pose, [x, y, z]) {
  const point = pose.transformPoint({ x, y, z });
  return [point.x, point.y, point.z];
}

/** The pose of every link of a URDF, given its joints' positions by name. */
export function linkPoses(joints, positions) {
  const poses = new Map();
  const poseOf = (link) => {
    if (poses.has(link)) return poses.get(link);
    poses.set(link, new DOMMatrix());
    const joint = joints.find(({ child }) => child === link);
    if (joint) {
      const [pose, at] = [poseOf(joint.parent).multiply(placed(joint.xyz, joint.rpy)), positions[joint.name] ?? 0];
      const slides = joint.type === "prismatic";
      poses.set(link, slides ? pose.translate(...joint.axis.map((a) => a * at)) : pose.rotateAxisAngle(...joint.axis, at * DEGREES));
    }
    return poses.get(link);
  };
  joints.forEach(({ child }) => poseOf(child));
  return poses;
}

/** Each face's corners, anticlockwise from outside. A long solid is cut up, so that its parts sort well. */
export function faces(pose, [width, depth, height], round, ball) {
  const outline = round
    ? Array.from({ length: SIDES }, (_, n) => [Math.cos((2 * Math.PI * n) / SIDES), Math.sin((2 * Math.PI * n) / SIDES)])
    : [[1, 1], [-1, 1], [-1, -1], [1, -1]];
  const cuts = ball ? SIDES / 2 : Math.max(1, Math.min(6, Math.round(height / Math.max(width, depth, 0.02))));
  const rings = Array.from({ length: cuts + 1 }, (_, cut) => {
    // A sphere's rings stop short of its poles, where a face would have no normal.
    const latitude = 0.9 * Math.PI * (cut / cuts - 0.5);
    const [girth, level] = ball ? [Math.cos(latitude), Math.sin(latitude) / 2] : [1, cut / cuts - 0.5];
    return outline.map(([x, y]) => apply(pose, [(girth * x * width) / 2, (girth * y * depth) / 2, height * level]));
  });
  const walls = rings.slice(1).flatMap((top, cut) =>
    top.map((_, n) => ((next) => [rings[cut][n], rings[cut][next], top[next], top[n]])((n + 1) % top.length)),
  );
  return [rings[0].toReversed(), rings.at(-1), ...walls];
}

export function normal([a, b, c]) {
  const [u, v] = [b, c].map((point) => point.map((value, axis) => value - a[axis]));
  const cross = [0, 1, 2].map((n) => u[(n + 1) % 3] * v[(n + 2) % 3] - u[(n + 2) % 3] * v[(n + 1) % 3]);
  return cross.map((value) => value / (Math.hypot(...cross) || 1));
}
