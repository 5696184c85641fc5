// Shares a GPUDevice with a renderer. The renderer's buffer goes in, kenaz turns its points, and the result is
// drawn as a vertex buffer: the points never leave the GPU. In a page, use `navigator.gpu` in place of `create`.

import assert from "node:assert/strict";
import { array, arrayOf, entry, f32, newConfig, newContext } from "kenaz";
import { PNG } from "pngjs";
import { create, globals } from "webgpu";
import { save } from "./files.js";

const Points = array(f32, "n", 2);

const swirl = entry("swirl", [Points, f32], (points, twist) =>
  points.map((point) => {
    const [x, y] = [point.get(0), point.get(1)];
    const angle = x.mul(x).add(y.mul(y)).mul(twist);
    const [cos, sin] = [angle.cos(), angle.sin()];
    return arrayOf(x.mul(cos).sub(y.mul(sin)), x.mul(sin).add(y.mul(cos)));
  }),
);

// The renderer's own device and buffer: a straight line of points. Dawn lives only as long as `gpu` does.
Object.assign(globalThis, globals);
export const gpu = create([]);
const adapter = await gpu.requestAdapter();
assert.ok(adapter, "There is no WebGPU adapter. docs/backends.md says how to get one.");
const device = await adapter.requestDevice();

const [COUNT, SIDE, TWIST] = [20_000, 256, 16];
const line = Float32Array.from({ length: 2 * COUNT }, (_, i) => (i % 2 ? 0 : 0.9 * (i / COUNT - 1)));
const theirs = device.createBuffer({
  size: line.byteLength,
  usage: GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST,
});
device.queue.writeBuffer(theirs, 0, line);

const ctx = newContext(newConfig({ backend: "webgpu", gpuDevice: device }));
const turned = await ctx.call(swirl, await ctx.newRawArray(Points, theirs, 0, [COUNT, 2]), TWIST);
const vertices = (await turned.valuesRaw()) as GPUBuffer;

const module = device.createShaderModule({
  code: `
    @vertex fn place(@location(0) point: vec2f) -> @builtin(position) vec4f { return vec4f(point, 0, 1); }
    @fragment fn paint() -> @location(0) vec4f { return vec4f(1, 0.6, 0.2, 1); }`,
});
const format = "rgba8unorm";
const pipeline = device.createRenderPipeline({
  layout: "auto",
  vertex: {
    module,
    buffers: [{ arrayStride: 8, attributes: [{ shaderLocation: 0, offset: 0, format: "float32x2" }] }],
  },
  fragment: { module, targets: [{ format }] },
  primitive: { topology: "point-list" },
});
const usage = GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.COPY_SRC;
const texture = device.createTexture({ size: [SIDE, SIDE], format, usage });
const frame = device.createBuffer({
  size: 4 * SIDE * SIDE,
  usage: GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ,
});

const encoder = device.createCommandEncoder();
const pass = encoder.beginRenderPass({
  colorAttachments: [
    { view: texture.createView(), loadOp: "clear", clearValue: [0, 0, 0, 1], storeOp: "store" },
  ],
});
pass.setPipeline(pipeline);
pass.setVertexBuffer(0, vertices);
pass.draw(COUNT);
pass.end();
encoder.copyTextureToBuffer({ texture }, { buffer: frame, bytesPerRow: 4 * SIDE }, [SIDE, SIDE]);
device.queue.submit([encoder.finish()]);

await frame.mapAsync(GPUMapMode.READ);
const data = Buffer.from(frame.getMappedRange().slice(0));
await ctx.free();
device.destroy();
save("renderer.png", PNG.sync.write(Object.assign(new PNG({ width: SIDE, height: SIDE }), { data })));

// Rounding may move a point into the next pixel, so a few may differ.
const expected = new Set<number>();
for (let i = 0; i < COUNT; i++) {
  const radius = line[2 * i];
  const [x, y] = [Math.cos, Math.sin].map((f) => radius * f(TWIST * radius ** 2));
  expected.add(Math.floor(((1 - y) / 2) * SIDE) * SIDE + Math.floor(((1 + x) / 2) * SIDE));
}
const differing = data.filter((red, at) => at % 4 === 0 && red > 0 !== expected.has(at / 4)).length;
assert.ok(differing < expected.size / 10, `${differing} of ${expected.size} pixels differ.`);
console.log("The result agrees with plain JavaScript.");
