import { entry, f32, i32, loopWhile, select, tabulate, u32, type F32 } from "kenaz";

const view = { left: f32, top: f32, pixel: f32, depth: i32 };

export const mandelbrot = entry("mandelbrot", [i32, i32, view], (width, height, view) =>
  tabulate(height, (row) =>
    tabulate(width, (column) => {
      const re = f32(column).mul(view.pixel).add(view.left);
      const im = f32(row).mul(view.pixel).add(view.top);
      const { x, y, n } = loopWhile(
        { x: re, y: im, n: i32(0) },
        ({ x, y, n }) => n.lt(view.depth).and(norm(x, y).lt(256)),
        ({ x, y, n }) => ({
          x: x.mul(x).sub(y.mul(y)).add(re),
          y: x.mul(y).mul(2).add(im),
          n: n.add(1),
        }),
      );
      const steps = f32(n).add(4).sub(norm(x, y).log2().log2());
      return select(n.lt(view.depth), colour(steps), 0).or(0xff000000);
    }),
  ),
);

function norm(x: F32, y: F32) {
  return x.mul(x).add(y.mul(y));
}

/** Plain JavaScript runs while tracing, so this becomes three lines of arithmetic. */
function colour(steps: F32) {
  const angle = steps.max(0).sqrt().mul(0.7);
  return [1.6, 2.2, 2.8]
    .map((phase) => u32(angle.add(phase).cos().mul(127).add(128)))
    .reduce((pixel, channel, k) => pixel.or(channel.shl(8 * k)));
}
