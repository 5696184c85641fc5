// The same picture from hand-written loops.

export interface View {
  left: number;
  top: number;
  pixel: number;
  depth: number;
}

export function plainMandelbrot(width: number, height: number, view: View): Uint32Array<ArrayBuffer> {
  const { left, top, pixel, depth } = view;
  const pixels = new Uint32Array(width * height);
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      pixels[row * width + column] = shade(column * pixel + left, row * pixel + top, depth) | 0xff000000;
    }
  }
  return pixels;
}

function shade(re: number, im: number, depth: number): number {
  let x = re;
  let y = im;
  let n = 0;
  for (; n < depth && x * x + y * y < 256; n++) {
    const next = x * x - y * y + re;
    y = x * y * 2 + im;
    x = next;
  }
  if (n === depth) return 0;
  const steps = n + 4 - Math.log2(Math.log2(x * x + y * y));
  const angle = Math.sqrt(Math.max(steps, 0)) * 0.7;
  return channel(angle + 1.6) | (channel(angle + 2.2) << 8) | (channel(angle + 2.8) << 16);
}

const channel = (angle: number): number => Math.cos(angle) * 127 + 128;
