// The worker that draws the solid view. It answers when it is ready for another picture.

import { Stage } from "./stage.js";
import { PerspectiveCamera, Vector3, WebGLRenderer } from "./three.module.js";

const CENTRE = new Vector3(0.42, 0, 0.28);
// Where no obstacle is named operator, the eyes are taken to be behind the base and to its right.
const EYES = new Vector3(-0.45, -0.55, 0.85);
// After a picture it rests this many times as long. Without a graphics card, drawing takes the robot's processor.
const REST = 3;

const camera = new PerspectiveCamera(35, 1, 0.05, 30);
camera.up.set(0, 0, 1);
const pixel = new Uint8Array(4);
let renderer, stage, shape, inSoftware;
let pictures = 0;

function aim({ turn, tip, distance, own }, [width, height], seat, scale) {
  const centre = CENTRE.clone().multiplyScalar(scale);
  if (!own) {
    const back = new Vector3(-Math.cos(turn) * Math.cos(tip), -Math.sin(turn) * Math.cos(tip), Math.sin(tip));
    camera.position.copy(centre).addScaledVector(back, distance * scale);
  } else if (seat) camera.position.set(seat.pose[0], seat.pose[1], seat.pose[2] + 0.4 * seat.size[2]);
  else camera.position.copy(EYES).multiplyScalar(scale);
  camera.lookAt(centre);
  camera.aspect = width / height;
  camera.fov = own ? 55 : 35;
  camera.zoom = Math.min(1, camera.aspect / 1.2); // A narrow view shows as much from side to side.
  camera.updateProjectionMatrix();
}

function draw(picture) {
  const { size, density, solids } = picture;
  if (shape !== (shape = String([size, density]))) renderer.setDrawingBufferSize(...size, inSoftware ? 1 : Math.min(density, 2));
  const seat = picture.camera.own && solids.find(({ name, shape }) => name === "operator" && shape !== "plane");
  aim(picture.camera, size, seat, picture.scale);
  stage.show({ ...picture, solids: solids.filter((solid) => solid !== seat) });
  renderer.render(stage.scene, camera);
  const gl = renderer.getContext();
  gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixel); // Returns once the picture is really drawn.
  pictures++;
}

const answer = () => postMessage({ working: Boolean(renderer) && !renderer.getContext().isContextLost(), pictures });

onmessage = ({ data: { surface, colours, picture } }) => {
  const began = performance.now();
  if (picture) draw(JSON.parse(picture));
  else {
    // Smooth edges cost too much where the processor draws them.
    const probe = new OffscreenCanvas(1, 1).getContext("webgl2");
    const name = probe?.getParameter(probe.getExtension("WEBGL_debug_renderer_info")?.UNMASKED_RENDERER_WEBGL ?? probe.RENDERER);
    inSoftware = /swiftshader|llvmpipe|software/i.test(name);
    const context = surface.getContext("webgl2", { antialias: !inSoftware, alpha: false });
    if (context) [renderer, stage] = [new WebGLRenderer({ canvas: surface, context }), new Stage(colours)];
    surface.addEventListener("webglcontextlost", answer);
  }
  setTimeout(answer, pictures > 1 ? REST * (performance.now() - began) : 0);
};
