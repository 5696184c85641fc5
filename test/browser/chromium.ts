// A real headless Chromium, and a server on this machine for its pages.

import { existsSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { delimiter, join } from "node:path";
import { chromium, type Browser, type Page } from "playwright-core";
import { onTestFinished } from "vitest";
import { DAWN_FLAGS } from "../../src/devices/webgpu/node.js";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "chrome.exe"];

function findChromium(): string | undefined {
  const chosen = process.env.KENAZ_CHROMIUM;
  if (chosen && !existsSync(chosen)) throw new Error(`KENAZ_CHROMIUM names ${chosen}, which does not exist.`);
  const folders = (process.env.PATH ?? "").split(delimiter);
  return chosen || NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

const executablePath = findChromium();
export const hasChromium = executablePath !== undefined;
if (!hasChromium) {
  const hint = "Not found, so not tested: Chromium. Put it on PATH, or name it in KENAZ_CHROMIUM.";
  if (process.env.CI) throw new Error(hint);
  console.warn(hint);
}

/** With `webgpu` there is a software adapter. Without, there is none, even on a machine with a GPU. */
export function launchChromium({ webgpu }: { webgpu: boolean }): Promise<Browser> {
  const args = webgpu
    ? ["--enable-unsafe-webgpu", ...DAWN_FLAGS.map((flag) => `--${flag}`)]
    : ["--disable-gpu"];
  return chromium.launch({ executablePath, args });
}

/** A page that closes with the test. `errors` gathers its uncaught exceptions. */
export async function openPage(browser: Browser, url: string): Promise<{ page: Page; errors: string[] }> {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  onTestFinished(() => page.close());
  const errors: string[] = [];
  page.on("pageerror", (error) => errors.push(error.message));
  await page.goto(url);
  return { page, errors };
}

export const ISOLATION = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
};

/** Serves an HTML page at "/" and scripts at other paths until the test ends. Gives the address. */
export async function serve(files: Record<string, string>, headers: Record<string, string>): Promise<string> {
  const server = createServer((request, response) => {
    const [path] = request.url!.split("?");
    const type = path === "/" ? "text/html" : "text/javascript";
    response.writeHead(path in files ? 200 : 404, { ...headers, "Content-Type": `${type}; charset=utf-8` });
    response.end(files[path]);
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
}
